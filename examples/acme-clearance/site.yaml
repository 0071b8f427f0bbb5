stations:
  hilltop:
    antenna: {pattern: f1336-sector-below-6ghz, max_gain_dbi: 18, azimuth_beamwidth_deg: 65}
    pointing: {azimuth_deg: 120, downtilt_deg: 4}
  backhaul:
    antenna: {pattern: f699, max_gain_dbi: 40}
    pointing: {azimuth_deg: 300}

acme_protected:
  observatory: {azimuth_deg: 250, max_gain_dbi: 0}
  airport: {azimuth_deg: 20, elevation_deg: 3, max_gain_dbi: 5}
