"""Judge the outcome of a study against each victim's protection criteria.

What the study can support:

- `model_support` compares the percentages and frequencies of the models with a criterion.
- `highest_level` estimates the highest level, for a limit that may never be exceeded.
- `time_sampling` checks that a time simulation has fine enough steps and runs long enough.
- `pfd_bound` bounds the pfd of a satellite against a mask.
- `random_inputs` lists what is drawn in each trial, which a mean over a window could hide.
- `samples` gives the trials or the means on which a criterion is judged.
- `statistics` computes percentiles and confidence intervals over the trials.

The decision:

- `rules` turns the above into one rule for each criterion. Runs and zones both apply it.
- `verdict` applies the rules to a run, and adds what holds for all of a victim's criteria.
- `reasons` words the reasons for a verdict, with their remedies.
- `unsupported_loss` words the reason about paths outside a model's range.
- `masks` words what a pass assumes of an end that has no mask.
"""
