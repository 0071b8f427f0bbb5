"""Plans, trials, executors, checkpoints and provenance."""
