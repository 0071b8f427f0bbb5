# The station file that the README shows. Try: sidelobe plot configs/hilltop.yaml -o hilltop.png
stations:
  sector:
    antenna: {pattern: f1336-sector-below-6ghz, max_gain_dbi: 18, azimuth_beamwidth_deg: 65}
    pointing: {azimuth_deg: 120, downtilt_deg: 4}
  dish:
    antenna: {pattern: f1245, diameter_m: 0.6, frequency_ghz: 18}
    pointing: {azimuth_deg: 300}
