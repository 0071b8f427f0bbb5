"""Typed, frozen records of what a station file describes.

The `loading` package builds these records, and every later step of a study reads them. The default
of each key of the station file is stated here, as the default of a field.

- `stations`: one station, with its transmitter, receiver and location or orbit.
- `criteria`: a receiver's protection criteria, and the quantities that they can limit.
- `pointing`: the pointing of a receiver that is drawn at random, or covers the sky.
- `emitters`: groups of transmitters, which are populations, their users and constellations.
- `propagation`: the list of propagation models that applies to a path.
- `study`: the study's settings, and the scenario that holds all the other records.
"""
