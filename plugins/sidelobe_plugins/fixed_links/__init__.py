"""Dishes of point-to-point links."""
