"""The interpolation that gives a `tabulated` pattern a gain in every direction.

- `linear` interpolates along one cut, or within a grid.
- `surfaces` defines `Surface`, the gain over the sphere, and builds one from a grid or one cut.
- `two_cuts` estimates the sphere from a horizontal and a vertical cut. It is the only module that
  imports its two parts: `two_cut_geometry`, which finds where the cuts cross and how round the
  beam is, and `two_cut_rules`, which has the formulas for a fan beam and for a round beam.
- `sampled_rule` makes a slow formula fast, by reading most directions from a grid.
- `shortcuts` has a fast tangent, and a fast way to compute a single direction.
"""
