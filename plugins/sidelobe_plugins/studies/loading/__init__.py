"""Build the records of a study from the sections of a station file.

The core has already checked each value against `studies.schema`. This package checks how the values
fit together, and builds the records of `studies.scenario`. A builder records each mistake in the
file's log and returns None, so that the user sees all mistakes at once.

- `scenario` has `load_study`, and calls the builders of all the sections. Start reading there.
- `sites` builds the site of each station: its pointing, radios and propagation models.
- `positions` finds where each station is, and the height of the ground under it.
- `pointing` builds the random pointing of a receiver.
- `transmitters` builds transmitters, and turns each way to state a power into a total.
- `radios` builds receivers, and `criteria` builds their protection criteria.
- `masks` builds the spectrum masks of both.
- `propagation` builds the lists of propagation models.
- `orbits` builds orbits, and the time steps of a study.
- `emitters` builds what all groups of transmitters share, and builds constellations.
- `populations` builds the transmitters that each trial places in an area.
- `users` builds the user terminals of a mobile network, and groups stations with moving beams.
- `study` chooses the victims and interferers.
- `plausibility` warns of inputs that are almost surely mistakes, which prevents a pass.
- `sweep` builds one more scenario for each value of a sweep.
- `keys_in_use` finds the keys that the study reads, with the experiments in `probes`.
- `idle_keys` warns of all the other keys.
"""
