# yaml-language-server: $schema=../schemas/config.schema.json
# A hilltop site: a mobile sector, its microwave backhaul and a telemetry omni.
version: 1

antennas:
  macro:
    pattern: f1336-sector-below-6ghz
    max_gain_dbi: 18
    azimuth_beamwidth_deg: 65
    electrical_downtilt_deg: 2

stations:
  hilltop:
    antenna: macro
    frequency_ghz: 3.5
    pointing: {azimuth_deg: 120, downtilt_deg: 4}
  backhaul:
    antenna: {pattern: f1245, diameter_m: 0.6}
    frequency_ghz: 23
    pointing: {azimuth_deg: 300}
  telemetry:
    antenna: {pattern: f1336-omni, max_gain_dbi: 10}
    frequency_ghz: 0.87
  subscriber:
    antenna: {pattern: etsi-bwa-terminal, max_gain_dbi: 18}
    pointing: {azimuth_deg: 30, elevation_deg: 2}
