"""The link budget from many transmitters to one victim, computed on arrays.

There is only one implementation of the budget. Stations, populations and satellites differ only in
how they fill its input arrays, which have a column for each site and a row for each beam.

- `endpoints`: the two ends of the links, which are the transmitting sites and the victim.
- `stations`, `populations` and `satellites`: the arrays for each kind of transmitter.
- `channels`: the fraction of a transmitter's power that falls in the victim's band.
- `reference_windows`: the positions in that band at which a reference bandwidth can be strongest.
- `path_geometry`: the distances, angles and blockage of the paths.
- `aiming`: the tilt of an antenna that points toward a target beyond the horizon.
- `wanted`: the propagation models of a wanted signal, at their medians.
- `budget`: the sum of power, gains and losses, and the calls to the propagation models.
- `least_loss`: the power that links could deliver without the losses that are not certain.
"""
