"""Turn the checked sections of a station file into a scenario."""
