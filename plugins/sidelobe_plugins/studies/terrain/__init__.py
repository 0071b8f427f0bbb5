"""Terrain heights from SRTM tiles and GeoTIFF files."""
