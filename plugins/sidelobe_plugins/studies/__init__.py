"""Interference studies: from a station file to each victim's interference, verdict and report.

A study passes through these packages in order:

- `loading` reads the station file, with its `registers`, into the records of `scenario`.
- `simulation` runs the trials. It computes each link with `link_budget`, which uses `geodesy`,
  `terrain` and `orbits`.
- `criteria` compares the results with each victim's protection criteria.
- `report` writes the summary, the tables and the HTML report.

The entry points are `run` for a whole study, `path` for the budget of one link, and `zones` for
separation distances and protection zones. The module `commands` has `sidelobe run` and
`sidelobe path`.
"""
