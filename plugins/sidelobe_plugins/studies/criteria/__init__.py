"""Judge the outcome of a study against each victim's protection criteria.

- `verdict` decides between pass, fail and inconclusive, and gives the reasons as diagnostics.
- `time_sampling` checks that a time simulation has fine enough steps and runs long enough.
- `statistics` computes percentiles and confidence intervals over the trials.
"""
