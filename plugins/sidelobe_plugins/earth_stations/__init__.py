"""Dishes of earth stations and radio telescopes."""
