"""Satellite orbits, and the time steps of a simulation.

- `clock` has the time steps, and the Earth's rotation at each step.
- `orbits` has the interface that every kind of orbit follows, and circular Walker constellations.
- `element_sets` reads files of two-line element sets (TLEs), and propagates them with SGP4.
- `omm` reads element sets from orbit mean-elements messages (OMM). `omm_syntax` splits the CSV,
  JSON or XML of such a file into records for it.
- `ephemeris` joins orbits to a clock. It gives Earth-fixed positions, the times at which satellites
  decay, and the satellites that may be visible.
- `geostationary_arc` finds the arc in a station's sky, and the angle of a direction from it.
"""
