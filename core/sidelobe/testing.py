"""Check that a plugin's pattern or propagation model keeps its contract.

The checks build the class from each of its `examples`. They look for mistakes that would otherwise
give wrong results without an error, such as a gain that depends on how the directions are split
into blocks. A plugin's test suite needs only one line::

    sidelobe.testing.assert_conforms(MyPattern)

The checks cannot tell whether the equations match their source. Test that separately.
"""

import pickle
import pkgutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from sidelobe._base.diagnostics import Diagnostic
from sidelobe._base.errors import PluginError, PluginWarning, SidelobeError, warn
from sidelobe._compiler.on_demand import has_numba
from sidelobe._compiler.program import UntraceableError
from sidelobe._compiler.tracing import gains_differ
from sidelobe._contracts.access import (
    build_quietly,
    declarations_of,
    gain_calls_of,
    peak_of,
    raw_gains,
    summary_of,
)
from sidelobe._contracts.compiling import trace_gain_call, why_not_compilable, with_loops
from sidelobe._contracts.declared import Declared
from sidelobe._contracts.pattern import AntennaPattern, AxisymmetricPattern, swapped_angles
from sidelobe._contracts.station import Station
from sidelobe._engine.inputs import Array
from sidelobe._engine.rotation import off_axis_angle
from sidelobe._propagation.model import PropagationModel
from sidelobe._registry.building import build_pattern
from sidelobe._registry.registry import DEFAULT_REGISTRY, Registry, pattern_or_model

__all__ = ["assert_conforms", "conformance_problems"]

_TOLERANCE_DB = 1e-6
_POWER_CHECK = "sidelobe_plugins.analysis.radiated_power:power_warning"
_SCHEMA_CHECK = "sidelobe_plugins.scaffold.schema_checks:schema_problems"
_MODEL_CHECK = "sidelobe_plugins.scaffold.model_checks:model_problems"


def conformance_problems(
    pattern: type[AntennaPattern | PropagationModel] | str, *, registry: Registry | None = None
) -> list[str]:
    """List the ways in which a pattern or propagation model breaks its contract.

    Parameters
    ----------
    pattern : class or str
        The class of the pattern or model, or its registered name.
    registry : Registry, optional
        Where to look up that name and any nested patterns. The default is the default registry.

    Returns
    -------
    list of str
        One message for each problem, which says how to correct it. The list is empty if the class
        conforms.

    Warns
    -----
    PluginWarning
        If a formula cannot be compiled, or the pattern radiates far more power than it is fed. Both
        are allowed, so they are not listed as problems.

    Examples
    --------
    >>> from sidelobe.testing import conformance_problems
    >>> conformance_problems("free-space")
    []
    """
    registry = registry or DEFAULT_REGISTRY
    cls = pattern_or_model(registry, pattern) if isinstance(pattern, str) else pattern
    try:
        Registry(discover=False).register(cls)
    except SidelobeError as error:
        return [f"declaration: {error}"]
    problems = [*_documentation_problems(cls), *pkgutil.resolve_name(_SCHEMA_CHECK)(cls)]
    if issubclass(cls, AntennaPattern):
        problems += [f"arguments: {message}" for message in swapped_angles(cls)]
    compilation_warning = power_warning = ""
    for number, example in enumerate(_examples(cls), 1):
        try:
            instance = (
                build_pattern(registry, cls, example)
                if issubclass(cls, AntennaPattern)
                else build_quietly(cls, example)
            )
        except Exception as error:
            problems.append(
                f"examples: example {number} fails with {error!r}; correct the example or prepare()"
            )
            continue
        if isinstance(instance, PropagationModel):
            model_problems = pkgutil.resolve_name(_MODEL_CHECK)(instance)
            problems += [f"loss: example {number}: {text}" for text in model_problems]
            continue
        pattern_problems, ran_every_check = _pattern_problems(instance, number)
        problems += pattern_problems
        if ran_every_check:
            compilation_warning = compilation_warning or _compilation_warning(instance)
            power_warning = power_warning or pkgutil.resolve_name(_POWER_CHECK)(instance, number)
    if power_warning:
        warn(Diagnostic("suspect-input", f"{cls.name}: {power_warning}"), PluginWarning)
    if compilation_warning:
        warn(Diagnostic("not-compilable", f"{cls.name}: {compilation_warning}"), PluginWarning)
    return problems


def assert_conforms(
    pattern: type[AntennaPattern | PropagationModel] | str, *, registry: Registry | None = None
) -> None:
    """Fail a test unless a pattern or propagation model keeps its contract.

    Parameters
    ----------
    pattern : class or str
        The class of the pattern or model, or its registered name.
    registry : Registry, optional
        Where to look up that name and any nested patterns. The default is the default registry.

    Raises
    ------
    AssertionError
        If `conformance_problems` finds any. The message lists them all.

    Examples
    --------
    >>> from sidelobe.testing import assert_conforms
    >>> assert_conforms("free-space")
    """
    __tracebackhide__ = True
    if problems := conformance_problems(pattern, registry=registry):
        raise AssertionError("\n".join([f"{getattr(pattern, 'name', pattern)}:", *problems]))


def _examples(cls: type[Declared]) -> Sequence[Mapping[str, Any]]:
    """Return the sets of parameters to check. A model with no required parameter needs none."""
    examples: Sequence[Mapping[str, Any]] = getattr(cls, "examples", ())
    if not examples and issubclass(cls, PropagationModel) and not cls.schema()["required"]:
        return [{}]
    return examples or ()


def _pattern_problems(pattern: AntennaPattern, number: int) -> tuple[list[str], bool]:
    """Return the first problem that each check finds in an example, and whether all checks ran."""
    checks = {
        "finite": _check_finite,
        "peak": _check_peak,
        "scalars": _check_scalars,
        "blocks": _check_blocks,
        "inputs": _check_inputs,
        "pickling": _check_pickling,
        "steering": _check_steering,
        "back ends": _check_back_ends,
    }
    problems: list[str] = []
    for name, check in checks.items():
        label = f"{name}: example {number}"
        try:
            with np.errstate(all="ignore"):
                problem = next(check(pattern), None)
        except PluginError as error:
            return [*problems, f"{label} fails: {error}"], False
        except Exception as error:
            problems.append(f"{label} raises {error!r}; the formulas must take any direction")
            return problems, False
        if problem:
            problems.append(f"{label}: {problem}")
            if check is _check_finite:
                return problems, False  # the other checks would only repeat it
    return problems, True


def _documentation_problems(cls: type[Declared]) -> Iterator[str]:
    """Check that the class has a docstring, a reference, examples and described parameters."""
    if not summary_of(cls):
        yield "documentation: give the class a docstring; its first line shows in `sidelobe list`"
    if not cls.reference:
        yield "documentation: set `reference` to the source of the equations"
    if not _examples(cls):
        yield "examples: set `examples` to a tuple of parameter dicts; the other checks use them"
    for name, declared in declarations_of(cls).items():
        if not declared.description.strip():
            yield f"documentation: give the parameter {name} a description"


def _directions() -> tuple[Array, Array]:
    """Return test directions: random ones, and a 1° grid over the whole sphere."""
    azimuth, elevation = np.meshgrid(np.arange(-180.0, 181), np.arange(-90.0, 91))
    generator = np.random.default_rng(0)
    random = generator.uniform((-180, -90), (180, 90), (3000, 2))
    random[::2] *= 10 ** generator.uniform(-5, 0, (1500, 1))
    return np.append(random[:, 0], azimuth), np.append(random[:, 1], elevation)


def _formula_calls(pattern: AntennaPattern) -> Iterator[tuple[Callable[..., Array], list[Array]]]:
    """Yield each formula with test arguments, to call it without the protection of `gain`."""
    formulas = [pattern.formula]
    if pattern.has_cross_polar:
        formulas.append(pattern.cross_polar_formula)
    for formula in formulas:
        angles = list(_directions())
        is_axisymmetric = isinstance(pattern, AxisymmetricPattern)
        yield formula, [off_axis_angle(*angles)] if is_axisymmetric else angles


def _gain_methods(pattern: AntennaPattern) -> list[Callable[..., Any]]:
    return [pattern.gain, pattern.cross_polar_gain] if pattern.has_cross_polar else [pattern.gain]


def _differ(first: Any, second: Any) -> bool:
    return not np.allclose(first, second, rtol=0, atol=_TOLERANCE_DB)


def _check_finite(pattern: AntennaPattern) -> Iterator[str]:
    """Check that each formula is finite in every direction."""
    for formula, angles in _formula_calls(pattern):
        gains = raw_gains(pattern, formula, *(angle.copy() for angle in angles))
        wrong = np.flatnonzero(~np.isfinite(gains))
        if wrong.size:
            where = ", ".join(f"{angle[wrong[-1]]:g}" for angle in angles)
            yield (
                f"{formula.__name__}({where}) is {gains[wrong[-1]]}, not finite; guard logarithms "
                "and quotients, for example with np.maximum(x, 1e-20)"
            )


def _check_peak(pattern: AntennaPattern) -> Iterator[str]:
    """Check that the gain reaches the stated peak, and nowhere exceeds it."""
    highest = max(pattern.gain(*_directions()).max(), peak_of(pattern).gain_dbi)
    for name in ("peak_gain_dbi", "max_gain_dbi"):
        stated = getattr(pattern, name, None)
        if stated is not None and highest > stated + _TOLERANCE_DB:
            yield (
                f"the gain reaches {highest:.4f} dBi, above {name} = {stated:.4f}; limit the "
                "formula or correct the stated peak"
            )
    if pattern.peak_gain_dbi > highest + 0.01:
        yield (
            f"peak_gain_dbi is {pattern.peak_gain_dbi:.4f}, but the gain reaches only "
            f"{highest:.4f}; correct peak_gain_dbi, or do not set it, and Sidelobe finds it"
        )


def _check_scalars(pattern: AntennaPattern) -> Iterator[str]:
    """Check that a call with one direction gives the same gain as a call with an array."""
    azimuth, elevation = (np.append(angles[::331], [0, 0]) for angles in _directions())
    elevation[-1] = 90
    for gain in _gain_methods(pattern):
        scalar_gains = [
            gain(*pair) for pair in zip(azimuth.tolist(), elevation.tolist(), strict=True)
        ]
        if _differ(scalar_gains, gain(azimuth, elevation)):
            yield "scalar calls differ from an array call; compute each direction on its own"


def _check_blocks(pattern: AntennaPattern) -> Iterator[str]:
    """Check that the gains do not depend on the order or grouping of the directions."""
    azimuth, elevation = _directions()
    order = np.random.default_rng(1).permutation(azimuth.size)
    for gain in _gain_methods(pattern):
        whole = gain(np.tile(azimuth, 3), np.tile(elevation, 3)).reshape(3, -1)
        for indices in (order, np.arange(azimuth.size)):
            parts = np.split(indices, [1, 3, 10, 1000, 3500, 20_000])
            pieces = [gain(azimuth[part], elevation[part]) for part in parts]
            if _differ(np.concatenate(pieces), whole[:, indices]):
                yield (
                    "the result depends on how the input is split into blocks; do not use the max, "
                    "mean or size of the angles, or keep state between calls. If the formula "
                    "reuses a buffer, set thread_safe = False"
                )


def _check_inputs(pattern: AntennaPattern) -> Iterator[str]:
    """Check that no formula or gain method modifies its arguments."""
    functions = [
        *_formula_calls(pattern),
        *((gain, list(_directions())) for gain in _gain_methods(pattern)),
    ]
    for function, angles in functions:
        passed = [angle.copy() for angle in angles]
        function(*passed)
        if not np.array_equal(passed, angles):
            yield f"{function.__name__}() modifies its input; write `x = x * 2`, not `x *= 2`"


def _check_pickling(pattern: AntennaPattern) -> Iterator[str]:
    """Check that a pickled copy is equal, and gives the same gains."""
    try:
        copy = pickle.loads(pickle.dumps(pattern))
    except Exception as error:
        yield f"pickle fails with {error!r}; define the class at the top level of a module"
        return
    if copy != pattern or _differ(copy.gain(*_directions()), pattern.gain(*_directions())):
        yield "a pickled copy differs; derive everything from the parameters, in prepare()"


def _check_steering(pattern: AntennaPattern) -> Iterator[str]:
    """Check that the steered formula agrees with the plain one at the pattern's own steering."""
    if pattern.steering and _differ(
        pattern.steered_gain(*_directions()), pattern.gain(*_directions())
    ):
        yield "steered_formula() at the pattern's own steering must equal formula()"


def _compilation_warning(pattern: AntennaPattern) -> str:
    """Return why one of the formulas cannot be compiled, or an empty string if all can."""
    for call in gain_calls_of(Station(pattern)).values():
        if reason := why_not_compilable(pattern, call):
            return f"{call.formula}() cannot be compiled, since {reason}"
    return ""


def _check_back_ends(pattern: AntennaPattern) -> Iterator[str]:
    """Check that the traced program, and the Numba loop if there is one, give the same gains.

    The program is the one that the C export is written from.
    """
    generator = np.random.default_rng(2)
    for method, call in gain_calls_of(Station(pattern)).items():
        try:
            program = trace_gain_call(pattern, call, checks_input=True)
        except UntraceableError:
            continue
        angles = list(_directions())
        for operand in call.steering:
            low, high = np.clip([operand.low, operand.high], -180, 180)
            angles.append(generator.uniform(low, high, angles[0].size))
        expected = getattr(pattern, method)(*angles)
        gains_by_back_end = {"exported": program.run_with_numpy(angles)}
        if has_numba():
            compiled = with_loops(pattern, quiet=True)
            gains_by_back_end["compiled"] = getattr(compiled, method)(*angles)
        for back_end, gains in gains_by_back_end.items():
            for index in np.flatnonzero(gains_differ(gains, expected))[:1]:
                where = ", ".join(f"{angle[index]:g}" for angle in angles)
                yield (
                    f"{method}({where}) is {expected[index]:.7f}, but {gains[index]:.7f} when "
                    f"{back_end}; a formula must not depend on state, rounding error or an "
                    "array's type"
                )
