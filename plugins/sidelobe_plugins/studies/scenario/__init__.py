"""Typed, frozen records of what a station file describes. Each default is stated here."""
