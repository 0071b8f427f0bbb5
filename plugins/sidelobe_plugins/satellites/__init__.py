"""Satellite antennas of the fixed-satellite service."""
