"""Stations in bulk, from a register."""
