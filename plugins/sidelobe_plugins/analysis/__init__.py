"""Measure, check and plot any antenna pattern.

The code here learns about a pattern by sampling its gain, so it also works for a third party's
pattern. The modules are:

- `measurement` finds the figures of a data sheet, such as beamwidths and directivity.
- `compliance` checks an antenna against a mask, or against every FCC category and ETSI class.
- `envelopes` derives the envelope that a set of measured patterns stays under.
- `plots` draws cuts and heat maps, and `notebook` shows an antenna as HTML. `plot_ranges` chooses
  the angles and the gain axis for the plot of a cut.
- `cuts` samples the gain along a circle, and finds the lobes on it. `sphere` integrates and
  searches the gain over the whole sphere. The modules above build on these two.
- `measured_cuts` gives the cuts of a file as they were measured, for checks and envelopes.
- `radiated_power` has the check of a plugin's mean gain, which `sidelobe.testing` applies.
- `commands` holds the `plot`, `measure`, `check`, `classes`, `array` and `envelope` commands.
"""
