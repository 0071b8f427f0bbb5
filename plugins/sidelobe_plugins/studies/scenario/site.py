# FORWARD
from sidelobe_plugins.studies.scenario.emitters import population_fields_of as station_columns
from sidelobe_plugins.studies.scenario.stations import PointingTarget as Aim
from sidelobe_plugins.studies.scenario.stations import Site, SiteLocation

__all__ = ["Aim", "Site", "SiteLocation", "station_columns"]
