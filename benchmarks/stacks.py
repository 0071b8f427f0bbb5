"""A stack of different sectors, against a hand-written broadcast formula and JAX. One thread."""

import os
import time
import tracemalloc
from functools import partial

import numpy as np

import sidelobe
from timing import cpu_seconds, header, row

os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false intra_op_parallelism_threads=1"

SIZES = (10_000, 20), (2000, 2000)
LIMITS = {"NumPy": 2.5, "compiled": 0.6, "build ms": 2.0, "extra MB": 32}


def by_hand(xp, azimuth, elevation, gain, width, height, electrical, bearing, tilt=None):
    """TR 36.814's sector as a user would write it, with F.1336's (3b) and (3c) for a tilt."""
    azimuth = (azimuth - bearing + 180) % 360 - 180
    if tilt is not None:
        a, e, t = xp.radians(azimuth), xp.radians(elevation), xp.radians(tilt)
        level, up = xp.cos(e), xp.sin(e)
        forward = level * xp.cos(a)
        elevation = xp.degrees(xp.arcsin(up * xp.cos(t) + forward * xp.sin(t)))
        azimuth = xp.degrees(xp.arctan2(level * xp.sin(a), forward * xp.cos(t) - up * xp.sin(t)))
    vertical = xp.minimum(12 * ((elevation + electrical) / height) ** 2, 20)
    return gain - xp.minimum(12 * (azimuth / width) ** 2 + vertical, 25)


def network(count, is_tilted):
    """The stations, and their parameters as columns."""
    low, high = [14, 55, 6, 1, 0, 1], [19, 90, 12, 10, 360, 8]
    table = np.random.default_rng(0).uniform(low, high, (count, 6))
    stations = [
        sidelobe.Station(
            sidelobe.create(
                "tr36814",
                max_gain_dbi=gain,
                azimuth_beamwidth_deg=width,
                elevation_beamwidth_deg=height,
                electrical_downtilt_deg=electrical,
            ),
            azimuth_deg=bearing,
            downtilt_deg=tilt * is_tilted,
        )
        for gain, width, height, electrical, bearing, tilt in table.tolist()
    ]
    return stations, list(table.T[: 5 + is_tilted, :, None].copy())


def jax_call(*arrays):
    """The same formula compiled by JAX in float64, or None if JAX is not installed."""
    try:
        import jax
    except ImportError:
        return None
    jax.config.update("jax_enable_x64", True)
    function, arrays = jax.jit(partial(by_hand, jax.numpy)), jax.device_put(arrays)
    return lambda: function(*arrays).block_until_ready()


def extra_megabytes(call):
    """The peak memory of a call, beyond its result."""
    tracemalloc.start()
    size = call().nbytes
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return (peak - size) / 2**20


def timed_stack(members):
    """The stack, and the milliseconds that it took to build for each member."""
    start = time.process_time()
    return sidelobe.stack(members), 1e3 * (time.process_time() - start) / len(members)


def compare(count, users, is_tilted):
    """Print one row, and return its figures under the names of `LIMITS`."""
    stations, columns = network(count, is_tilted)
    cells, build_ms = timed_stack(stations)
    generator = np.random.default_rng(1)
    angles = generator.uniform(0, 360, (count, users)), generator.uniform(-30, 5, (count, users))
    calls = [
        partial(by_hand, np, *angles, *columns),
        partial(cells.gain, *angles),
        partial(sidelobe.compiled(cells).gain, *angles),
        *filter(None, [jax_call(*angles, *columns)]),
    ]
    expected = calls[0]()
    if not all(np.allclose(call(), expected, rtol=0, atol=1e-6) for call in calls[1:]):
        raise SystemExit("the values differ")
    hand, *others = cpu_seconds(calls, 2 if count * users > 1e6 else 6)
    ratios = [seconds / hand for seconds in others]
    extra = max(map(extra_megabytes, calls[1:3]))
    row(
        f"{count} × {users}",
        "yes" if is_tilted else "no",
        f"{1e3 * hand:.1f} ms",
        *[*(f"{ratio:.2f}" for ratio in ratios), "not installed"][:3],
        f"{build_ms:.2f} ms",
        f"{extra:.0f} MB",
    )
    return dict(zip(LIMITS, [*ratios[:2], build_ms, extra], strict=True))


def build_times():
    """Print and return the build time of longer formulas, for each distinct antenna."""
    header("Pattern", "Build, for each distinct antenna")
    for name, fixed, varied, low, high in (
        ("f1245", {"frequency_ghz": 23}, "diameter_m", 0.3, 3),
        ("f1336-sector-below-6ghz", {"max_gain_dbi": 17}, "azimuth_beamwidth_deg", 55, 90),
        ("m2101", {"rows": 8, "columns": 8}, "element_gain_dbi", 4, 8),
    ):
        values = np.linspace(low, high, 500).tolist()
        _, build_ms = timed_stack([sidelobe.create(name, **fixed, **{varied: x}) for x in values])
        row(f"`{name}`", f"{build_ms:.2f} ms")
        yield {"build ms": build_ms}


def main():
    sidelobe.set_threads(1)
    print("The stack's and JAX's times are divided by that of the hand-written formula.\n")
    peers = "By hand", "Stack, NumPy", "Stack, compiled", "JAX"
    header("Sectors × users", "Mechanical tilt", *peers, "Build, each", "Memory beyond the output")
    results = [compare(*size, is_tilted) for size in SIZES for is_tilted in (False, True)]
    print()
    results += build_times()
    print()
    for name, limit in LIMITS.items():
        worst = max(result.get(name, 0) for result in results)
        print(
            f"- {name}: at worst {worst:.2f}; limit {limit}{'' if worst <= limit else ', MISSED'}"
        )


if __name__ == "__main__":
    main()
