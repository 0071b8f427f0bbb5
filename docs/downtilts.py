"""Run the example of array-libraries.md, and draw its picture, images/downtilts.png."""

import re
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

DOCS = Path(__file__).parent


def run_example():
    """Run the page's first block of code, and return its variables."""
    page = (DOCS / "how-to" / "array-libraries.md").read_text(encoding="utf-8")
    variables = {}
    exec(re.search(r"(?s)```python\n(.*?)```", page)[1], variables)
    return variables


def draw_map(axes, example, downtilts, title):
    """Draw the users' SINR, and label each sector with its downtilt."""
    east, north = example["users"].reshape(2, 60, 60)
    sinr_db = 10 * np.log10(example["sinr"](downtilts)).reshape(east.shape)
    image = axes.pcolormesh(east, north, sinr_db, vmin=-5, vmax=20)
    bearings = np.radians(example["sector_azimuths"][:, 0])
    for site, bearing, tilt in zip(example["sites"], bearings, downtilts, strict=True):
        label_position = site + 130 * np.array([np.sin(bearing), np.cos(bearing)])
        axes.annotate(
            f"{tilt:.1f}°",
            site,
            label_position,
            ha="center",
            va="center",
            fontsize=8,
            arrowprops={"arrowstyle": "-"},
            bbox={"facecolor": "white", "edgecolor": "none", "pad": 1},
        )
    axes.set(title=title, xlabel="East (m)", aspect="equal")
    return image


def main():
    example = run_example()
    figure = Figure(figsize=(12, 4.1), layout="constrained")
    before, after, progress = figure.subplots(1, 3)
    draw_map(before, example, np.full(9, 2.0), "Before")
    image = draw_map(after, example, example["downtilts"], "After")
    before.set_ylabel("North (m)")
    figure.colorbar(image, ax=after, label="SINR (dB)", extend="both")
    progress.plot(example["history"])
    progress.set(title="Progress", xlabel="Step", ylabel="Mean spectral efficiency (bit/s/Hz)")
    progress.grid(alpha=0.3)
    key = "A sector: the line shows its bearing from the site, and the label gives its downtilt"
    figure.legend([Line2D([], [], color="black")], [key], loc="outside lower left", frameon=False)
    figure.savefig(DOCS / "images" / "downtilts.png", dpi=100)


if __name__ == "__main__":
    main()
