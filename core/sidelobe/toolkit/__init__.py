"""Building blocks for writing an antenna pattern. The built-in patterns are made of them.

The functions that a formula calls accept floats and arrays alike, and ``sidelobe.compiled`` can
compile them. The toolkit has these groups of names:

- ``Piecewise`` is a curve with one equation for each range of angles, as a standard prints it.
  ``below``, ``up_to`` and ``beyond`` make its lines. ``CurvePattern`` turns it into a pattern.
- ``SizedDish``, ``Dish`` and ``ApertureDish`` declare the size and the gain of a reflector antenna.
- ``Standing`` says what a pattern was written from, and what the pattern is for.
- ``Mask`` and ``MaskRule`` describe a pattern that is a limit for real antennas.
- ``gain_parameter``, ``beamwidth_parameter`` and ``frequency_parameter`` declare common parameters.
- The other functions compute decibels, trigonometry in degrees, and the far fields of a uniform
  linear array and of a circular aperture.
"""

# The modules of this package, in the order in which to read them:
#
# - _lines: one line of a source's list of equations, such as "32 - 25 log ψ for ψ < 48°".
# - _piecewise: a curve made of such lines, and the base class of patterns that are one curve.
# - _dishes: the size, gain and main lobe of a reflector antenna.
# - _declarations: common parameter declarations, and the check of a source's validity range.
# - _apertures: the far fields of a uniform linear array and of a circular aperture.

from sidelobe import _publish_classes
from sidelobe._contracts.mask import Mask, MaskRule
from sidelobe._contracts.standing import Standing
from sidelobe._engine.maths import (
    GAIN_FLOOR_DBI,
    cos_deg,
    decibels,
    higher,
    log10,
    look_up,
    lower,
    sin_deg,
)
from sidelobe._engine.rotation import off_axis_angle, plane_angle, sin_cos_deg
from sidelobe.toolkit._apertures import circular_aperture_field, uniform_array_power
from sidelobe.toolkit._declarations import (
    beamwidth_parameter,
    frequency_parameter,
    gain_parameter,
    warn_outside,
)
from sidelobe.toolkit._dishes import (
    ApertureDish,
    Dish,
    SizedDish,
    gain_of_size,
    main_lobe,
    near_lines,
    size_of_gain,
)
from sidelobe.toolkit._lines import (
    Line,
    below,
    beyond,
    down_to,
    log_slope,
    parabola,
    straight,
    up_to,
)
from sidelobe.toolkit._piecewise import CurvePattern, Piecewise, polyline

__all__ = [
    "GAIN_FLOOR_DBI", "ApertureDish", "CurvePattern", "Dish", "Line", "Mask", "MaskRule",
    "Piecewise", "SizedDish", "Standing", "beamwidth_parameter", "below", "beyond",
    "circular_aperture_field", "cos_deg", "decibels", "down_to", "frequency_parameter",
    "gain_of_size", "gain_parameter", "higher", "log10", "log_slope", "look_up", "lower",
    "main_lobe", "near_lines", "off_axis_angle", "parabola", "plane_angle", "polyline",
    "sin_cos_deg", "sin_deg", "size_of_gain", "straight", "uniform_array_power", "up_to",
    "warn_outside",
]  # fmt: skip


_publish_classes(__name__)
