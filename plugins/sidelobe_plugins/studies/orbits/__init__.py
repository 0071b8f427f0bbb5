"""Satellite orbits, and the time steps of a simulation."""
