"""Antennas inside a simulator: many in one call, polarized, or in JAX, PyTorch or Numba code.

The core traces a pattern's NumPy formula into a *program*: a flat list of elementary operations,
called primitives. These modules run such a program with another library:

- `functions`: `sidelobe.to_function`, which chooses the library.
- `gain_programs`: the programs of one antenna, and the choice among them for a call.
- `array_rules`: the value and the derivatives of each primitive, for any array library.
- `gradients`: the gradient of a gain, from those derivatives.
- `jax_function`, `torch_function`: the connection to each library's arrays and to its `grad`.
- `numba_function`: a scalar function for the user's own Numba code.

These run the programs of many different antennas in one call, for `sidelobe.stack`:

- `stack`: the public class, which checks the input.
- `stack_recording`: the programs of many similar patterns, without tracing each one.
- `stack_families`: the patterns that share their steps, and the checks of their programs.
- `stack_programs`: one program with a column of values for each constant.
- `stack_groups`: the mountings, and sending each direction to its member.

`c_header` writes stations as C source code, for the `export` command in `commands`. `c_source`
writes the statements of each function.

`sionna_pattern` gives an antenna to the ray tracer Sionna RT.

`polarization` has the arithmetic of `Station.field_enu` and `Station.from_rotation`.
"""
