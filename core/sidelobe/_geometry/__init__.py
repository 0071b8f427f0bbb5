"""Angles, rotations and evaluation over many directions. Knows nothing about patterns."""
