"""Interference studies: link budgets, trials, their execution and their results."""
