"""Turn the outcome of a study into its summary, its CSV files and its HTML report.

The content:

- `summary` assembles `summary.json` from the three modules below.
- `victims` computes each victim's statistics, path counts and top contributors.
- `study_warnings` finds what a reader of the results must be warned of.
- `assumptions` states in sentences what the study assumed and left out.

The output:

- `results` writes the files of the output folder.
- `html_report` fills the template `report.html.jinja` with the summary and the charts.
- `charts` maps data to pixels, for the SVG charts that the template draws.
- `result_charts`, `time_charts`, `map_chart` and `path_profile` choose the data of each chart.
"""
