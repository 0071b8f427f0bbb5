"""How far, and where: a study's margin as one station or population is moved."""
