"""Run the benchmarks, each in a process of its own, and print Markdown tables.

Usage: python benchmarks/run.py [NAME]..., where NAME is a benchmark's module, such as terrain.
"""

import os
import platform
import subprocess
import sys
from pathlib import Path

import numpy as np
from numpy._core import _multiarray_umath as dispatch

WITHOUT_AVX512_TOO = ("versus_pycraf", "versus_release", "compiling", "patterns", "studies")
NAMES = (
    "versus_pycraf",
    "versus_release",
    "compiling",
    "patterns",
    "tables",
    "two_cuts",
    "libraries",
    "stacks",
    "footprint",
    "studies",
    "terrain",
    "networks",
    "constellations",
    "sky",
    "exports",
    "zones",
    "explorer",
)


def run(name, title, **environment):
    print(f"\n### {title}\n", flush=True)
    script = Path(__file__).with_name(f"{name}.py")
    subprocess.run([sys.executable, script], env=os.environ | environment, check=True)


def main():
    avx512 = [
        feature
        for feature in dispatch.__cpu_dispatch__
        if ("512" in feature or feature == "X86_V4") and dispatch.__cpu_features__[feature]
    ]
    print(
        f"{platform.machine()}, {os.cpu_count()} cores, AVX-512 {'on' if avx512 else 'absent'}, "
        f"Python {platform.python_version()}, NumPy {np.__version__}"
    )
    for name in sys.argv[1:] or NAMES:
        run(name, name)
        if avx512 and name in WITHOUT_AVX512_TOO:
            run(
                name,
                f"{name}, AVX-512 off",
                NPY_DISABLE_CPU_FEATURES=" ".join(avx512),
                NUMBA_CPU_NAME="haswell",
                NUMBA_CPU_FEATURES="+avx2,+fma,+avx,+sse4.2",
            )


if __name__ == "__main__":
    main()
