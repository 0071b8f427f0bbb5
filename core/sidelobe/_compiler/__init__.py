"""The compiler, which turns a pattern's NumPy formula into a program, and that into a fast loop.

Authors write each formula once, in ordinary NumPy. Nothing here is needed to compute a gain. The
compiler serves `sidelobe.compiled`, compiled studies, the C export and `sidelobe.to_function`, and
it is entered through `sidelobe._contracts.compiling`.

It does not read the formula's source code. It *traces* the formula: it calls the formula once with
stand-ins for the arrays of angles, and the stand-ins record each operation that is applied to them.
For example::

    np.maximum(20 - 3 * azimuth, -10)

leaves a *program*, which is a flat list of *primitives*. Slightly simplified, it is::

    step 0: input 0
    step 1: multiply(3, step 0)
    step 2: subtract(20, step 1)
    step 3: at_least(step 2, -10)

A program computes the gain for one direction, and has no branches. So a formula cannot be traced if
it uses a Python `if` on the angles, or if one direction's gain depends on another direction.
Tracing then raises `UntraceableError` with the reason, and a compiled pattern stays with NumPy.
Each program is also run on test directions and compared with the formula before it is used.

The back end in this package builds a SIMD loop from a program, through Numba and LLVM. That loop
marks each direction for which it might disagree with NumPy, such as one within rounding error of a
breakpoint, and NumPy computes those directions again. The back ends for C, JAX, PyTorch and scalar
Numba code are in the plugin package `sidelobe_plugins.embedding`.

The modules, in the order in which to read them:

- `program`: the primitives, the graph that tracing records, and the flat program.
- `ufunc_rules`: NumPy's ufuncs on single symbolic values, written with the primitives.
- `traced_array`: the stand-in for an array, which holds such symbolic values.
- `function_rules`: other NumPy functions, such as `np.interp`, written with ufuncs.
- `tracing`: calling a formula with stand-ins, and checking the program that results.
- `simd`: LLVM vectors with Python's operators.
- `simd_math`: each primitive on those vectors.
- `numba_loop`: the loop around the primitives. This and the last two need Numba.
- `on_demand`: building that loop if Numba can, also for the geometry functions of a study.

To support another NumPy function, add a rule to `ufunc_rules` or `function_rules`; every back end
then has it. A new primitive also needs an entry in `program`, in `simd_math` and in the plugin's
`array_rules`, and one in the plugin's `c_source` unless C has a function of that name.
"""
