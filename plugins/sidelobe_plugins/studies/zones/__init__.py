"""Find separation distances and protection zones, by moving one station or population of a study.

The margin at a position is how much more interference the victims could accept, in dB, if the moved
station stood there. The origin is the fixed point from which distances and bearings are measured.
Candidate positions are passed around as `Geodesics`: the lines from the origin to each position.

Entry points:

- `commands` holds the commands `distance` and `zone`.
- `distance` holds `find_distance`, and `zone` holds `map_zone`.
- `sweep` repeats their calculation for each value of a sweep, and joins the results.

What is moved:

- `request` checks the arguments, and chooses the origin and the victims.
- `relocation` builds the scenario with the station or population, and whatever depends on its
  position, at another position.
- `fixed_terminals` finds the other ends of its interfering paths.

The margin at a position:

- `margins` is the record of the margins and verdicts at many positions.
- `margin_evaluator` computes them, by the fast method if possible and otherwise by full runs.
- `vectorised_margins` is the fast method. `background` precomputes what it does not vary.
- `terrain_use` finds the positions whose own masts and paths use guessed terrain.

Where to look:

- `distance_search` finds the outermost position that does not pass.
- `distance_warnings` says why that search may have missed a failure.
- `search_paths` finds the antenna beams and other narrow features that even steps would miss.

Output:

- `results` builds the summary of one case. `remarks` holds its notes and warnings.
- `output_files` names and writes the files. `sweep_labels` names the values of a sweep.
- `outline` turns a grid of margins into GeoJSON and KML polygons, and `plots` draws the images.
"""
