"""The numerical engine, which runs a pattern's formula on whatever angles a caller passes.

A call such as `pattern.gain(azimuth, elevation)` passes through these modules in order:

- `inputs` converts lists, quantities, and pandas or xarray objects to plain arrays in degrees.
- `evaluation` broadcasts the arrays, wraps azimuths, and keeps NaN away from the formula.
- `blocks` splits a large array into blocks, and shares the blocks among threads.
- `rotation` turns directions from the station frame into the pattern frame.
- `maths` has the fast elementary functions that formulas are written with.

One more module, `peak`, searches any gain function for the direction of its maximum.
"""
