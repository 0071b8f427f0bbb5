# FORWARD
from sidelobe._engine.plot_ranges import CutGain as Along
from sidelobe._engine.plot_ranges import gain_axis_limits as gain_axis
from sidelobe._engine.plot_ranges import half_span_deg, round_angles
from sidelobe._engine.plot_ranges import sample_angles as telling_angles

__all__ = ["Along", "gain_axis", "half_span_deg", "round_angles", "telling_angles"]
