"""Run the trials of a study, and collect the interference at each victim.

The modules that prepare a run are:

- `plan`: everything that the trials need, and their division into batches.
- `meters`: the copies of a victim that add up its pfd, its epfd and the like.
- `windows`: the averaging windows of a criterion.
- `static_links`: the links between fixed stations, which are computed once.
- `mean_loss`: the mean and the median loss of a random propagation model.
- `terrain_preload`: the reading of all the terrain tiles before the trials start.
- `back_end`: the choice between NumPy and compiled antenna patterns.
- `provenance`: the record of inputs and versions that lets a run be repeated or resumed.

The modules that compute one batch are:

- `trials`: the whole batch, and the power from fixed stations in each trial.
- `population_trials`: the power from populations and their users.
- `time_varying_links`: the power from constellations, and into a victim that moves.
- `chunks`: the division of a group's trials, so that no group changes the draws of another.
- `aggregation`: the sum of many links into one power for each trial.
- `sky`: the power in each cell of the sky, for a telescope that points at them all.
- `outcome`: the records that hold the result.

The modules that run all the batches are:

- `cases`: the loop over batches, with the checkpoint from which an interrupted run resumes.
- `executors`: the running of batches in this process, in worker processes or on a Dask cluster.
- `float_errors`: the handling of underflow, whatever the host program has set.
- `spawning`: the checks that worker processes can start safely on this platform.
"""
