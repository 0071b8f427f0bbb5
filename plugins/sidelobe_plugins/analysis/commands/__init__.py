"""The commands that measure, check and plot antennas.

- `patterns` holds `plot`, `measure` and `envelope`.
- `masks` holds `check` and `classes`.
- `arrays` holds `array`, which designs a Dolph-Chebyshev array.

Even `sidelobe --help` imports these modules. So each command imports the code that does its work,
and with it NumPy, only when it runs.
"""

import click

from sidelobe_plugins.analysis.commands.arrays import array
from sidelobe_plugins.analysis.commands.masks import check, classes
from sidelobe_plugins.analysis.commands.patterns import envelope, measure, plot

COMMANDS: list[click.Command] = [plot, measure, check, classes, array, envelope]
