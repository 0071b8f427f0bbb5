"""Terrain heights from SRTM tiles and GeoTIFF files.

- `terrain` is what a study uses. It gives the height at a position, and the profile along a path.
- `store` finds the user's files, reads tiles when they are needed, and caches them.
- `srtm` and `geotiff` each read one kind of file into tiles.
- `tiles` has what the readers share: the grid of heights, its interpolation, and void filling.
"""
