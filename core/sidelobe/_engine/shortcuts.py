# FORWARD
from sidelobe._engine.maths import fast_half_tangent as quick_half_tangent
from sidelobe._engine.maths import replace_where as replaced
from sidelobe._engine.maths import with_scalar_fast_path as singly_as_floats

__all__ = ["quick_half_tangent", "replaced", "singly_as_floats"]
