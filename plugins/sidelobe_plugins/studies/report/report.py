# FORWARD
from sidelobe_plugins.studies.report.html_report import render_report as render_report

__all__ = ["render_report"]
