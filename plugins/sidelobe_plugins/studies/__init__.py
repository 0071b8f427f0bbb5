"""Interference studies: who interferes with whom, by how much, and whether the limit is met.

A study flows through the packages in this order:

1. `schema` and `extensions` add the study's keys to the station file. `registers` reads stations
   from tables, and `loading` turns the checked file into the frozen records of `scenario`.
2. `link_budget` computes the power on each path, with `geodesy`, `terrain` and `orbits`.
3. `simulation` runs the trials, on one or many processes.
4. `criteria` compares the results with the limits, and `report` writes the summary and the page.

`run` joins these steps as `run_study`, `path` explains one link, and `zones` moves a station to
find a separation distance or a protection zone. `plugin` has the hooks, and `commands` the commands.
"""
