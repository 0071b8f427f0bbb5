"""Phased arrays."""
