"""Summaries, verdicts, result files, charts and the page."""
