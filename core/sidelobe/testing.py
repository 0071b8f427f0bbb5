"""The conformance kit: checks that a plugin keeps its contract, using its declared examples."""

import pickle
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from sidelobe._base.errors import PluginWarning, SidelobeError, warn
from sidelobe._compiler.on_demand import has_numba
from sidelobe._compiler.program import Untraceable
from sidelobe._compiler.tracing import disagree
from sidelobe._contracts.access import (
    build_quietly,
    declarations_of,
    gain_calls_of,
    peak_of,
    raw_gains,
    summary_of,
)
from sidelobe._contracts.compiling import program_of, refusal_of, with_loops
from sidelobe._contracts.declared import Declared
from sidelobe._contracts.pattern import AntennaPattern, AxisymmetricPattern
from sidelobe._contracts.station import Station
from sidelobe._contracts.validation import Validator
from sidelobe._engine.inputs import Array
from sidelobe._engine.rotation import off_axis_angle
from sidelobe._propagation.conformance import model_problems
from sidelobe._propagation.model import PropagationModel
from sidelobe._registry.building import build_pattern
from sidelobe._registry.registry import DEFAULT_REGISTRY, Registry, pattern_or_model

__all__ = ["assert_conforms", "conformance_problems"]

_TOLERANCE_DB = 1e-6
_ANNOTATIONS = {"description", "title", "default", "examples", "deprecated", "$comment"}


def conformance_problems(
    pattern: type[AntennaPattern | PropagationModel] | str, *, registry: Registry | None = None
) -> list[str]:
    """What is wrong with a pattern or propagation model, by class or name, and how to mend it.

    A formula that cannot be compiled is no fault; a `PluginWarning` says why.
    """
    registry = registry or DEFAULT_REGISTRY
    cls = pattern_or_model(registry, pattern) if isinstance(pattern, str) else pattern
    try:
        Registry(discover=False).register(cls)
    except SidelobeError as error:
        return [f"declaration: {error}"]
    problems, untraced = [*_documentation(cls), *_schema(cls)], ""
    for number, example in enumerate(_examples(cls), 1):
        try:
            instance = (
                build_pattern(registry, cls, example)
                if issubclass(cls, AntennaPattern)
                else build_quietly(cls, example)
            )
        except Exception as error:
            problems.append(
                f"examples: example {number} fails with {error!r}; mend it or prepare()"
            )
            continue
        if isinstance(instance, PropagationModel):
            problems += [f"loss: example {number}: {each}" for each in model_problems(instance)]
            continue
        for check in (_finite, _peak, _scalars, _blocks, _inputs, _pickling, _steering, _back_ends):
            label = f"{check.__name__[1:].replace('_', ' ')}: example {number}"
            try:
                with np.errstate(all="ignore"):
                    found = next(check(instance), None)
            except Exception as error:
                problems.append(f"{label} raises {error!r}; the formulas must take any direction")
                break
            if found:
                problems.append(f"{label}: {found}")
                if check is _finite:
                    break  # the other checks would only repeat it
        else:
            untraced = untraced or _why_untraced(instance)
    if untraced:
        warn(f"{cls.name}: {untraced}", PluginWarning)
    return problems


def assert_conforms(
    pattern: type[AntennaPattern | PropagationModel] | str, *, registry: Registry | None = None
) -> None:
    """For pytest: raise AssertionError, listing every problem, unless the pattern conforms."""
    __tracebackhide__ = True
    if problems := conformance_problems(pattern, registry=registry):
        raise AssertionError("\n".join([f"{getattr(pattern, 'name', pattern)}:", *problems]))


def _examples(cls: type[Declared]) -> Any:
    """A model that needs no parameter needs no example."""
    is_bare = issubclass(cls, PropagationModel) and not cls.schema()["required"]
    return getattr(cls, "examples", ()) or [{}] * is_bare


def _documentation(cls: type[Declared]) -> Iterator[str]:
    if not summary_of(cls):
        yield "documentation: give the class a docstring; its first line shows in `sidelobe list`"
    if not cls.reference:
        yield "documentation: set `reference` to the source of the equations"
    if not _examples(cls):
        yield "examples: set `examples` to a tuple of parameter dicts; the other checks use them"
    for name, declared in declarations_of(cls).items():
        if not declared.description.strip():
            yield f"documentation: give the parameter {name} a description"


def _schema(cls: type[Declared]) -> Iterator[str]:
    from jsonschema import Draft202012Validator as Standard

    known = {*Standard.VALIDATORS, *_ANNOTATIONS}
    for name, schema in cls.schema()["properties"].items():
        errors = list(Standard(Standard.META_SCHEMA).iter_errors(schema))
        for error in errors:
            yield f"schema: {name}: {error.message}; correct that keyword in parameter()"
        for keyword in schema.keys() - known:
            yield f"schema: {name}: {keyword!r} is no JSON Schema keyword; check its spelling"
        if "default" in schema and not errors:
            checker = Validator()
            checker.check(schema["default"], schema)
            for problem in checker.diagnostics:
                yield f"schema: {name}: the default {problem.message}; change it or the limits"


def _directions() -> tuple[Array, Array]:
    """Random directions, then a whole-degree grid with boresight, both poles and the back."""
    azimuth, elevation = np.meshgrid(np.arange(-180.0, 181), np.arange(-90.0, 91))
    generator = np.random.default_rng(0)
    random = generator.uniform((-180, -90), (180, 90), (3000, 2))
    random[::2] *= 10 ** generator.uniform(-5, 0, (1500, 1))
    return np.append(random[:, 0], azimuth), np.append(random[:, 1], elevation)


def _formula_calls(pattern: AntennaPattern) -> Iterator[tuple[Callable[..., Array], list[Array]]]:
    """Each formula with its arguments, bypassing the core's own guards."""
    for formula in [pattern.formula] + [pattern.cross_polar_formula] * pattern.has_cross_polar:
        angles = list(_directions())
        is_axisymmetric = isinstance(pattern, AxisymmetricPattern)
        yield formula, [off_axis_angle(*angles)] if is_axisymmetric else angles


def _methods(pattern: AntennaPattern) -> list[Callable[..., Any]]:
    return [pattern.gain, pattern.cross_polar_gain][: 1 + pattern.has_cross_polar]


def _differ(first: Any, second: Any) -> bool:
    return not np.allclose(first, second, rtol=0, atol=_TOLERANCE_DB)


def _finite(pattern: AntennaPattern) -> Iterator[str]:
    for formula, angles in _formula_calls(pattern):
        gains = raw_gains(pattern, formula, *(angle.copy() for angle in angles))
        if (wrong := np.flatnonzero(~np.isfinite(gains))).size:
            where = ", ".join(f"{angle[wrong[-1]]:g}" for angle in angles)
            yield (
                f"{formula.__name__}({where}) is {gains[wrong[-1]]}, not finite; guard logarithms "
                "and quotients, for example with np.maximum(x, 1e-20)"
            )


def _peak(pattern: AntennaPattern) -> Iterator[str]:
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
            f"{highest:.4f}; correct it, or leave it unset to have it found"
        )


def _scalars(pattern: AntennaPattern) -> Iterator[str]:
    azimuth, elevation = (np.append(each[::331], [0, 0]) for each in _directions())
    elevation[-1] = 90
    for gain in _methods(pattern):
        singly = [gain(*pair) for pair in zip(azimuth.tolist(), elevation.tolist(), strict=True)]
        if _differ(singly, gain(azimuth, elevation)):
            yield "scalar calls differ from an array call; treat each element on its own"


def _blocks(pattern: AntennaPattern) -> Iterator[str]:
    azimuth, elevation = _directions()
    order = np.random.default_rng(1).permutation(azimuth.size)
    for gain in _methods(pattern):
        whole = gain(np.tile(azimuth, 3), np.tile(elevation, 3)).reshape(3, -1)
        for indices in (order, np.arange(azimuth.size)):
            parts = np.split(indices, [1, 3, 10, 1000, 3500, 20_000])
            pieces = [gain(azimuth[part], elevation[part]) for part in parts]
            if _differ(np.concatenate(pieces), whole[:, indices]):
                yield (
                    "the result depends on how the input is split into blocks; use no max, mean, "
                    "size or stored state across elements, or set thread_safe = False if the "
                    "formula shares a buffer"
                )


def _inputs(pattern: AntennaPattern) -> Iterator[str]:
    calls = [*_formula_calls(pattern), *((gain, list(_directions())) for gain in _methods(pattern))]
    for function, angles in calls:
        passed = [angle.copy() for angle in angles]
        function(*passed)
        if not np.array_equal(passed, angles):
            yield f"{function.__name__}() modifies its input; write `x = x * 2`, not `x *= 2`"


def _pickling(pattern: AntennaPattern) -> Iterator[str]:
    try:
        copy = pickle.loads(pickle.dumps(pattern))
    except Exception as error:
        yield f"pickle fails with {error!r}; define the class at the top level of a module"
        return
    if copy != pattern or _differ(copy.gain(*_directions()), pattern.gain(*_directions())):
        yield "a pickled copy differs; derive everything from the parameters, in prepare()"


def _steering(pattern: AntennaPattern) -> Iterator[str]:
    if pattern.steering and _differ(
        pattern.steered_gain(*_directions()), pattern.gain(*_directions())
    ):
        yield "steered_formula() at the pattern's own steering must equal formula()"


def _why_untraced(pattern: AntennaPattern) -> str:
    for route in gain_calls_of(Station(pattern)).values():
        if reason := refusal_of(pattern, route):
            return f"{route.formula}() cannot be compiled, since {reason}"
    return ""


def _back_ends(pattern: AntennaPattern) -> Iterator[str]:
    """The program that C is written from, run by NumPy; and the loop, if Numba is installed."""
    generator = np.random.default_rng(2)
    for method, route in gain_calls_of(Station(pattern)).items():
        try:
            program = program_of(pattern, route, whole=True)
        except Untraceable:
            continue
        angles = list(_directions())
        for operand in route.steering:
            low, high = np.clip([operand.low, operand.high], -180, 180)
            angles.append(generator.uniform(low, high, angles[0].size))
        expected, others = getattr(pattern, method)(*angles), {"exported": program.replay(angles)}
        if has_numba():
            others["compiled"] = getattr(with_loops(pattern, quiet=True), method)(*angles)
        for way, gains in others.items():
            for index in np.flatnonzero(disagree(gains, expected))[:1]:
                where = ", ".join(f"{angle[index]:g}" for angle in angles)
                yield (
                    f"{method}({where}) is {expected[index]:.7f}, but {gains[index]:.7f} when "
                    f"{way}; a formula must not depend on state, rounding error or an array's type"
                )
