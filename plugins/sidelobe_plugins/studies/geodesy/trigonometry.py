"""The two steps that take most of the time in a study's geometry, compiled when the study is."""

from sidelobe._compiler.on_demand import compilable
from sidelobe._engine import rotation

sin_cos = compilable(rotation.sin_cos_deg)
to_angles = compilable(rotation.to_angles)
