"""Geometry on the WGS-84 ellipsoid, for interference studies.

- `positions` converts coordinates, finds the direction from one position to another, and tests
  whether a smooth Earth blocks a path.
- `areas` describes where the sites of a population lie: in a ring, in a box, on a hexagonal grid,
  or at listed coordinates.
"""
