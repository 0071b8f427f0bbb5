"""Positions, areas, geodesics and terrain."""
