"""Draw the picture in two-cuts.md. Run it as `python docs/two_cuts_picture.py`."""

from pathlib import Path

import numpy as np

import sidelobe
from sidelobe_plugins.analysis import plots

ANGLES = np.arange(-180.0, 180)


def cut(width_deg, centre_deg=0):
    """A main lobe, side lobes, and a back with narrow nulls."""
    offset = (ANGLES - centre_deg + 180) % 360 - 180
    beam = 10 ** (-1.2 * (offset / width_deg) ** 2)
    lobes = np.sin(np.radians(offset * 180 / min(1.3 * width_deg, 30))) ** 2
    return 10 * np.log10(beam + (0.03 / (1 + (offset / 45) ** 2) * lobes + 1e-4) * (1 - beam))


def draw(path):
    antennas = {
        "Panel: the cuts are added": (cut(65), cut(12, -8)),
        "Dish: the cuts are rotated about the beam": (cut(16), cut(16)),
    }
    figure = plots.new_figure(path, 11, 3.2)
    axes = figure.subplots(1, 2, sharey=True)
    azimuth, elevation = np.linspace(-180, 180, 721), np.linspace(-90, 90, 361)
    for ax, (title, (horizontal, vertical)) in zip(axes, antennas.items(), strict=True):
        pattern = sidelobe.create(
            "tabulated",
            azimuth_deg=ANGLES,
            azimuth_gain_dbi=horizontal,
            elevation_deg=ANGLES,
            elevation_gain_dbi=vertical,
        )
        gains = pattern.gain(azimuth, elevation[:, None])
        image = ax.imshow(gains, extent=(-180, 180, -90, 90), origin="lower", vmin=-45, vmax=0)
        tilt = ANGLES[vertical.argmax()]
        ax.axhline(tilt, color="white", linestyle="--", linewidth=1)
        ax.vlines([-179, 0, 179], -90, 90, color="orange", linewidth=1.5)
        ax.text(-170, tilt + 4, "H", color="white", weight="bold")
        ax.text(4, 76, "V, front", color="orange", weight="bold")
        ax.text(175, 76, "V, back", color="orange", weight="bold", ha="right")
        ax.set(title=title, xlabel="Azimuth (°)", xticks=range(-180, 181, 90))
    axes[0].set(ylabel="Elevation (°)", yticks=range(-90, 91, 45))
    figure.colorbar(image, ax=axes, label="Relative gain (dB)", shrink=0.8)
    plots.save_figure(figure, path)


if __name__ == "__main__":
    draw(Path(__file__).parent / "images" / "two-cuts.png")
