# FORWARD
from sidelobe._engine.maths import with_default_float_errors as usual_float_errors

__all__ = ["usual_float_errors"]
