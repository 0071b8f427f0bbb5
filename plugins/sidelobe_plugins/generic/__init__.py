"""Textbook antennas, and the user's own mask."""
