"""Run the examples of stacks.md, and draw the picture images/sinr-map.png."""

import re
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

DOCS = Path(__file__).parent


def run_examples():
    """Run the page's code, and return its variables."""
    variables = {}
    page = (DOCS / "how-to" / "stacks.md").read_text(encoding="utf-8")
    for code in re.findall(r"(?ms)^```python\n(.*?)^```", page):
        exec(code, variables)
    return variables


def main():
    example = run_examples()
    east, north = example["places"].reshape(2, 120, 120)
    sites, bearings = example["sites"].T, np.radians(example["user_bearings"][:, 0])
    users = sites + example["user_distances"][:, 0] * [np.sin(bearings), np.cos(bearings)]

    figure = Figure(figsize=(7.2, 6.4), layout="constrained")
    axes = figure.subplots()
    image = axes.pcolormesh(east, north, example["sinr_db"].reshape(east.shape), vmin=0, vmax=35)
    beams = axes.plot([sites[0], users[0]], [sites[1], users[1]], color="red", linewidth=1)
    beams[0].set_label("Interfering beam, which serves another user")
    axes.plot(*sites, "^", color="black", markeredgecolor="white", label="Site")
    axes.set(xlabel="East (m)", ylabel="North (m)", aspect="equal")
    axes.set_title("The SINR of one more user, among 57 busy sectors")
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    figure.colorbar(image, label="SINR (dB)", extend="both", shrink=0.85)
    figure.savefig(DOCS / "images" / "sinr-map.png", dpi=100)


if __name__ == "__main__":
    main()
