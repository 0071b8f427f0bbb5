"""Write small libraries of antennas whose gains are known, as Atoll and Planet store them."""

import io
import zipfile
from typing import NamedTuple

import numpy as np


class Antenna(NamedTuple):
    """A panel whose beam is 10° clockwise of boresight, so that no mirror image equals it."""

    model: str
    mhz: float
    tilt: float
    gain_dbi: float

    @property
    def name(self):
        return f"{self.model}_{self.mhz:g}_T{self.tilt:g}"

    def losses(self, angles):
        """Return the horizontal and the vertical loss, with vertical angles growing downward."""
        horizontal, vertical = ((angles - beam + 180) % 360 - 180 for beam in (10, self.tilt))
        return np.minimum(horizontal**2 / 400, 30), np.minimum(vertical**2 / 10, 30)


def atoll(antennas, step=2):
    angles = np.arange(0, 360, step)
    lines = ["Name\tGain (dBi)\tComments\tPattern\tPattern Electrical Tilt (°)"]
    lines[0] += "\tPhysical Antenna\tFREQUENCY"
    for each in antennas:
        first, second = (
            " ".join(f"{angle} {loss:g}" for angle, loss in zip(angles, cut, strict=True))
            for cut in each.losses(angles)
        )
        pattern = f"2 0 0 {angles.size} {first} 1 0 {angles.size} {second} 0"
        cells = each.name, each.gain_dbi, '"two\nlines"', pattern, each.tilt, each.model, each.mhz
        lines.append("\t".join(map(str, cells)))
    return "\n".join([*lines, ""])


def planet_members(antennas, step=2):
    angles, members, index = np.arange(-180, 180, step), {}, []
    for each in antennas:
        index.append(
            f"<Pattern><Name>{each.name}</Name><Polarization>Plus45</Polarization>"
            f"<MeasurementFrequencyMHz>{each.mhz}</MeasurementFrequencyMHz>"
            f"<ElectricalTiltDegrees>{each.tilt}</ElectricalTiltDegrees>"
            f"<BoresightGain>{each.gain_dbi - 2.15:.2f}</BoresightGain>"
            "<BoresightGainUnit>dBd</BoresightGainUnit>"
            f"<AntennaPatternsEntryName>{each.name}.pap</AntennaPatternsEntryName></Pattern>"
        )
        cuts = [
            f"<{plane}Patterns><{plane}Pattern><{tag}>0</{tag}><StartAngle>-180</StartAngle>"
            f"<EndAngle>{angles[-1]}</EndAngle><Step>{step}</Step>"
            f"<Gains>{';'.join(f'{-loss:g}' for loss in cut)}</Gains>"
            f"</{plane}Pattern></{plane}Patterns>"
            for plane, tag, cut in zip(
                ("Horizontal", "Vertical"),
                ("Inclination", "Orientation"),
                each.losses(angles),
                strict=True,
            )
        ]
        members[f"{each.name}.pap"] = f"<AntennaPatterns>{''.join(cuts)}</AntennaPatterns>"
    members["antenna.paf"] = (
        f'<?xml version="1.0" encoding="utf-8"?><AntennaModel><Name>{antennas[0].model}</Name>'
        f"<Patterns>{''.join(index)}</Patterns></AntennaModel>"
    )
    return members


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return stream.getvalue()
