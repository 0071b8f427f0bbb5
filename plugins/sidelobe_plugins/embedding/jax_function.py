"""The gain as a function of JAX arrays."""

from collections.abc import Callable, Sequence
from typing import Any, NoReturn

import jax
import jax.numpy as jnp

from sidelobe import AngleError, ParameterError
from sidelobe_plugins.embedding.array_rules import ArrayLibrary, clip_float32_rounding, run_steps
from sidelobe_plugins.embedding.gain_programs import GainProgram, GainPrograms, to_plain_angles
from sidelobe_plugins.embedding.gradients import NO_SECOND_DERIVATIVE, gradient

_JAX = ArrayLibrary(
    jnp,
    constant=lambda value: jnp.asarray(value, jnp.float64),
    take=lambda table, index: jnp.take(table, index.astype(jnp.int32), mode="clip"),
)


def build_function(programs: GainPrograms) -> Callable[..., Any]:
    """Return the function that `to_function` describes."""
    functions = {
        variant: jax.jit(_differentiable(program))
        for variant, program in programs.by_variant.items()
    }

    def gain(
        azimuth_deg: Any, elevation_deg: Any = 0.0, mounting: Any = None, *steer: Any, **named: Any
    ) -> Any:
        """Return the gain in dBi. `sidelobe.to_function` describes the arguments."""
        variant, values = programs.choose((azimuth_deg, elevation_deg), mounting, steer, named)
        inputs = programs.by_variant[variant].inputs
        arrays = [_to_array(value, each.name) for value, each in zip(values, inputs, strict=True)]
        dtype = jnp.result_type(*programs.callers_values(arrays, mounting))
        return functions[variant](*jnp.broadcast_arrays(*arrays)).astype(dtype)

    return gain


def _to_array(value: Any, name: str) -> Any:
    """Convert an argument to a JAX array of floats."""
    is_native = any(isinstance(leaf, jax.Array) for leaf in jax.tree.leaves(value))
    array = jnp.asarray(value if is_native else to_plain_angles(value, name))
    if jnp.issubdtype(array.dtype, jnp.integer):
        return array * 1.0
    if not jnp.issubdtype(array.dtype, jnp.floating):
        raise AngleError(f"{name} must be real numbers, not {array.dtype}")
    return array


def _differentiable(program: GainProgram) -> Any:
    """Return a function of arrays of one shape, whose derivatives come from `gradient`."""

    def gain(*arrays: Any) -> Any:
        dtype = jnp.result_type(*arrays)
        with jax.enable_x64(True):
            return _gain(program, _to_float64(program, arrays)).astype(dtype)

    def derivatives(*arrays: Any) -> list[Any]:
        dtype = jnp.result_type(*arrays)
        largest = float(jnp.finfo(dtype).max)
        with jax.enable_x64(True):
            columns = _to_float64(program, arrays)
            slopes = gradient(program, _JAX, columns, _gain(program, columns))
            return [jnp.clip(slope, -largest, largest).astype(dtype) for slope in slopes]

    custom_gain = jax.custom_jvp(gain)
    custom_derivatives = jax.custom_jvp(derivatives)

    def gain_and_change(arrays: Sequence[Any], changes: Sequence[Any]) -> tuple[Any, Any]:
        terms = [
            slope * change.astype(slope.dtype)
            for slope, change in zip(custom_derivatives(*arrays), changes, strict=True)
        ]
        return custom_gain(*arrays), sum(terms[1:], start=terms[0])

    custom_gain.defjvp(gain_and_change)
    custom_derivatives.defjvp(_refuse_second_derivative)
    return custom_gain


def _gain(program: GainProgram, columns: Sequence[Any]) -> Any:
    return run_steps(program, _JAX, columns)[-1]


def _to_float64(program: GainProgram, arrays: Sequence[Any]) -> list[Any]:
    """Convert the inputs to double precision, which must be enabled."""
    return [
        array.astype(jnp.float64)
        if array.dtype == jnp.float64
        else clip_float32_rounding(jnp, array.astype(jnp.float64), valid)
        for array, valid in zip(arrays, program.inputs, strict=True)
    ]


def _refuse_second_derivative(arrays: Sequence[Any], changes: Sequence[Any]) -> NoReturn:
    raise ParameterError(NO_SECOND_DERIVATIVE)
