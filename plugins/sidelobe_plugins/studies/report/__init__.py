"""Turn the outcome of a study into its summary, its CSV files and its HTML report.

The content:

- `summary` assembles `summary.json` from the modules below.
- `victims` computes each victim's statistics, path counts and top contributors.
- `study_warnings` finds what a reader of the results must be warned of.
- `criterion_assumptions` says how each kind of level and mean was computed.
- `assumptions` states in sentences what the study assumed and left out.

The output:

- `results` writes the files of the output folder.
- `html_report` fills the template `report.html.jinja` with the summary and the charts.
- `columns` names and explains the columns of the report's tables.
- `charts` maps data to pixels, for the SVG charts that the template draws.
- `result_charts`, `time_charts`, `map_chart` and `path_profile` choose the data of each chart.
- `sky_map` draws the data loss in each cell of the sky.
- `antenna_plots` draws the antenna patterns, with one plot for antennas that look alike.
"""
