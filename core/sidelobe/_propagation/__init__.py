"""The contract of a propagation model, and the paths that a model is given."""
