"""Terrain heights from SRTM tiles, and from GeoTIFF, DTED, ESRI ASCII and BIL files.

- `terrain` is what a study uses. It gives the height at a position, and the profile along a path.
- `store` reads tiles when they are needed, and collects the warnings. `cache` keeps the tiles.
- `files` decides which of the user's files hold heights, and names those that it passes over.
- `srtm` reads SRTM files into tiles, and `mosaic` reads the other formats, which `rasters` opens.
- `overlaps` compares files that cover the same ground. `void_markers` finds undeclared voids.
- `water` finds where a tile may show a sea bed, and whether its voids and edges can be sea.
- `guesses` words the warnings for heights that rest on a guess about water.
- `tiles` has what the readers share: the grid of heights, its interpolation, and void filling.
"""
