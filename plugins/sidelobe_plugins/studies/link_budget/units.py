# FORWARD
from sidelobe_plugins.studies.link_budget.budget import decibels, watts

__all__ = ["decibels", "watts"]
