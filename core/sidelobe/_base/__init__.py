"""Errors, and the reading and writing of text. Knows nothing about antennas."""
