"""Antennas inside a simulator."""
