"""Nanoseconds per direction for every pattern, and for arrays of growing size."""

import numpy as np

import sidelobe
from timing import best_seconds, directions, header, row

AZIMUTH, ELEVATION = directions()


def nanoseconds(pattern):
    return f"{best_seconds(lambda: pattern.gain(AZIMUTH, ELEVATION), 7) * 1e9 / AZIMUTH.size:.1f}"


def main():
    header("Pattern", "ns per direction, for each of its examples")
    for name, cls in sidelobe.patterns().items():
        row(f"`{name}`", ", ".join(nanoseconds(sidelobe.create(name, **e)) for e in cls.examples))
    print()
    sizes = 8, 64, 4096
    header("Array, ns per direction", *(f"N = {size}" for size in sizes))
    for label, name, parameters in (
        (
            "`dolph-chebyshev`",
            "dolph-chebyshev",
            lambda n: {"elements": n, "sidelobe_ratio_db": 30},
        ),
        ("`linear-array`, uniform", "linear-array", lambda n: {"elements": n}),
        ("`linear-array`, listed", "linear-array", lambda n: {"taper": np.hamming(n)}),
        ("`m2101`, N×N", "m2101", lambda n: {"rows": n, "columns": n}),
    ):
        row(label, *(nanoseconds(sidelobe.create(name, **parameters(size))) for size in sizes))


if __name__ == "__main__":
    main()
