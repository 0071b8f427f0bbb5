# yaml-language-server: $schema=../schemas/config.schema.json
# How much mechanical downtilt protects a fixed link from a town's sectors, on a smooth Earth?
version: 1

stations:
  link:
    position: {latitude_deg: 52.0, longitude_deg: 5.0, height_above_ground_m: 45}
    frequency_ghz: 3.8
    antenna: {pattern: f1245, diameter_m: 1.8}
    pointing: {azimuth_deg: 20}
    receiver:
      bandwidth_mhz: 28
      noise_figure_db: 4
      feeder_loss_db: 2
      max_i_over_n_db: -10
      max_exceedance_percent: 20

populations:
  town:
    box: {south_deg: 51.92, north_deg: 51.98, west_deg: 5.1, east_deg: 5.2}
    count: 8
    sectors: 3
    height_above_ground_m: 20
    frequency_ghz: 3.8
    antenna:
      pattern: f1336-sector-below-6ghz
      max_gain_dbi: 18
      azimuth_beamwidth_deg: 65
      sidelobes: average
      performance: improved
    pointing: {downtilt_deg: 6}
    transmitter: {power_dbw: 10, bandwidth_mhz: 40, activity: 0.5}

study:
  trials: 500
  seed: 1
  propagation:
    - {model: p452, time_percent: random, delta_n: 45, n0: 325}
    - {model: p2108, end: transmitter, location_percent: random}
  sweep:
    field: populations.town.pointing.downtilt_deg
    values: [0, 3, 6, 9, 12]
