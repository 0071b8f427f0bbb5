"""The built-in propagation models, which give the loss along the paths of a study.

A study uses one basic model:

- `free_space`: the spreading loss alone.
- `p452`: clear-air loss over terrain, between stations on the ground.

It may add any of these losses to the basic model's:

- `p676`: absorption by atmospheric gases.
- `p2108`: clutter around an antenna.
- `p2109`: entry into a building.

`_common` has what the models share. The methods of a model are explained in `sidelobe.PathModel`.
"""
