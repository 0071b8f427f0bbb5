# A Sidelobe station file. Angles are in degrees and gains in dBi.
#   sidelobe list, sidelobe describe NAME    the patterns and their parameters
#   sidelobe validate FILE                   checks this file and shows every parameter
#   sidelobe schema -o FILE.json             lets an editor complete and check the keys
version: 1

antennas:                          # optional: antennas to reuse by name
  macro:
    pattern: f1336-sector-below-6ghz
    max_gain_dbi: 18
    azimuth_beamwidth_deg: 65
    electrical_downtilt_deg: 2
    sidelobes: peak                # peak for one interferer, average for many

stations:
  hilltop:
    antenna: macro
    frequency_ghz: 3.5             # the pattern uses it too, if it depends on frequency
    pointing:
      azimuth_deg: 120             # bearing from true north
      downtilt_deg: 4              # mechanical, positive downward; or give elevation_deg

  backhaul:
    antenna: {pattern: f1245, diameter_m: 0.6}
    frequency_ghz: 23
    pointing: {azimuth_deg: 300}

  # A vendor's file, with a path relative to this one:
  # rooftop:
  #   antenna: {pattern: file, path: panel.msi}
