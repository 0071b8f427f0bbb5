# FORWARD
from sidelobe_plugins.studies.scenario.stations import Criterion, Receiver, Skirt, Transmitter
from sidelobe_plugins.studies.scenario.stations import SpectrumMask as Mask

__all__ = ["Criterion", "Mask", "Receiver", "Skirt", "Transmitter"]
