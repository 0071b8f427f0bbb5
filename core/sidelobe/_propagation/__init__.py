"""The contract of a propagation model. The models themselves are plugins.

- `model`: the base classes that a propagation model derives from.
- `paths`: the radio paths that a model receives.
- `profiles`: the height of the ground along those paths.
- `geodesics`: the shortest lines on the ellipsoid, along which profiles are taken.
- `draws`: random numbers that belong to a trial or to a site.
- `calls`: the functions through which a study calls a model, and which check its results.
"""
