"""Antennas inside a simulator that is written with JAX, PyTorch or Numba.

The core traces a pattern's NumPy formula into a *program*: a flat list of elementary operations,
called primitives. The modules here run such a program with another library.

- `functions`: `sidelobe.to_function`, which chooses the library.
- `gain_programs`: the programs of one antenna, and the choice among them for a call.
- `array_rules`: the value and the derivatives of each primitive, for any array library.
- `gradients`: the gradient of a gain, from those derivatives.
- `jax_function`, `torch_function`: the connection to each library's arrays and to its `grad`.
- `numba_function`: a scalar function for the user's own Numba code.
"""
