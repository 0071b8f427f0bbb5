"""Check an antenna against a mask, which is a limit on gain that a standard or regulator sets.

The modules are:

- `mask_check` holds `sidelobe.check`. It decides which cuts and polarizations to compare.
- `classes` holds `sidelobe.check_classes`, which tries every FCC category and ETSI class.
- `comparison` computes the margin between the antenna and the mask along one cut.
- `allowances` decides whether a standard permits an excess over its mask.
- `gain_and_beamwidth` checks the minimum gain or the maximum beamwidth of a class.
- `missing_data` finds what the antenna's data lack. Missing data make a verdict "undecided".
- `results` holds the records that a check returns, with their wording and their plot.
"""
