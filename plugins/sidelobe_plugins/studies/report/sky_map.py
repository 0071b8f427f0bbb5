"""Build the report's map of data loss: how often each cell of the sky breaks a criterion."""

from itertools import pairwise

import numpy as np

from sidelobe_plugins.studies.criteria.samples import Samples
from sidelobe_plugins.studies.report.charts import Chart, Series
from sidelobe_plugins.studies.report.map_chart import png_data_url

_CLASS_EDGES_PERCENT = (0, 2, 5, 10, 20, 50, 100)
_CLASS_COLOURS = ("#d9e8f1", "#8fc1de", "#f6d572", "#f0a040", "#d55e00", "#96231c", "#3d0b2e")
"""The colour of a cell with no loss, and then of each class."""
_WHITE = "#ffffff"
_PIXELS_PER_DEGREE = 3


def data_loss_map(samples: Samples) -> Chart:
    """Chart the share of the windows in which each cell is over the limit."""
    plan, criterion = samples.case.plan, samples.criterion
    pointing = plan.meters[samples.meter_index].random_pointing
    assert pointing is not None
    margin_db = criterion.margin_db(samples.values, plan.reference(samples.meter_index))
    loss_percent = 100 * (margin_db < 0).sum(axis=0) / len(margin_db)
    classes = np.searchsorted(_CLASS_EDGES_PERCENT, loss_percent)

    image = np.full((90 * _PIXELS_PER_DEGREE, 360 * _PIXELS_PER_DEGREE), len(_CLASS_COLOURS))
    edges = np.rint(_PIXELS_PER_DEGREE * np.array(pointing.cells)).astype(int)
    for left, right, bottom, top, of_cell in zip(*edges, classes, strict=True):
        image[bottom:top, left:right] = of_cell
    palette = np.frombuffer(
        bytes.fromhex("".join([*_CLASS_COLOURS, _WHITE]).replace("#", "")), "u1"
    )

    labels = ["none", *(f"{low} to {high} %" for low, high in pairwise(_CLASS_EDGES_PERCENT))]
    legend = [
        Series(label, [], [], "marks", colour)
        for label, colour in zip(labels, _CLASS_COLOURS, strict=True)
    ]
    return Chart(
        f"Data loss in each cell of the sky: {loss_percent.mean():.3g} % in all, for {criterion}",
        "Azimuth of the pointing (°)",
        "Elevation of the pointing (°)",
        legend,
        x_range=(0, 360),
        y_range=(0, 90),
        background_image=png_data_url(image[::-1], palette),
    )
