"""Divide the trials of one population or constellation into chunks with their own random streams.

A group's chunks depend on that group and on the number of victims, but not on the other
interferers. So adding an interferer changes no draw of the others. The batches of a study follow
the group with most work. A chunk of another group may therefore lie in several batches. It is then
computed whole, and is kept for the next batch.
"""

from collections.abc import Callable, Iterator

import numpy as np

from sidelobe import Array
from sidelobe_plugins.studies.simulation.outcome import ROW_COUNT, InterfererTotals, VictimTotals
from sidelobe_plugins.studies.simulation.plan import Plan

AddChunk = Callable[[range, Array, list[VictimTotals]], None]
"""Adds the trials of one chunk to the power (by victim, row and trial) and to the totals."""


def add_in_chunks(
    plan: Plan,
    name: str,
    trials_per_chunk: int,
    add_chunk: AddChunk,
    trials: range,
    power_w: Array,
    totals: list[VictimTotals],
) -> None:
    """Add the named population or constellation to the power and the totals of one batch."""
    for chunk in _chunks_overlapping(trials, plan.block_size(name), trials_per_chunk, plan.trials):
        kept = plan.kept_chunks.get(name)
        if kept is None or kept[0] != chunk:
            kept = chunk, *_compute_chunk(plan, name, chunk, add_chunk)
            if chunk.stop > trials.stop:
                plan.kept_chunks[name] = kept
        _, chunk_w, chunk_totals = kept
        first, stop = max(chunk.start, trials.start), min(chunk.stop, trials.stop)
        shared_w = chunk_w[..., first - chunk.start : stop - chunk.start]
        in_batch_w = power_w[..., first - trials.start : stop - trials.start]
        for meter, rows_w, addition_w in zip(plan.meters, in_batch_w, shared_w, strict=True):
            meter.measure.combine(rows_w, addition_w, out=rows_w)
        if chunk.start in trials:  # Only one batch may count the totals of a chunk.
            for victim_totals, addition in zip(totals, chunk_totals, strict=True):
                victim_totals.add(addition)


def _compute_chunk(
    plan: Plan, name: str, chunk: range, add_chunk: AddChunk
) -> tuple[Array, list[VictimTotals]]:
    """Return the power and the totals of one chunk alone."""
    power_w = np.zeros((len(plan.meters), ROW_COUNT, len(chunk)))
    names = [key for key, group in plan.interferer_groups.items() if group.owner == name]
    totals = [VictimTotals({key: InterfererTotals() for key in names}) for _ in plan.meters]
    add_chunk(chunk, power_w, totals)
    for victim, rows_w, victim_totals in zip(plan.meters, power_w, totals, strict=True):
        victim_totals.record_spreads(name, rows_w * victim.is_receiving(chunk))
    return power_w, totals


def _chunks_overlapping(
    trials: range, block_size: int, chunk_size: int, trial_count: int
) -> Iterator[range]:
    """Yield the chunks that hold any of the trials. Each block of trials starts a new chunk."""
    trial = trials.start
    while trial < trials.stop:
        block_start = trial - trial % block_size
        start = trial - (trial - block_start) % chunk_size
        trial = min(start + chunk_size, block_start + block_size, max(trial_count, trials.stop))
        yield range(start, trial)
