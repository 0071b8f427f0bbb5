# yaml-language-server: $schema=../../schemas/config.schema.json
# The data loss that the downlinks of 52 satellites cause at a radio telescope at 151 MHz.
#
# The figures are from the notebook "S-PCS below 1 GHz downlinks vs RAS EPFD" by Benjamin Winkel and
# Federico Di Vruno: github.com/CalilQ/Myriota-compatibility-with-RAS, commit 9102b57.
# The notebook calls its satellites' parameters preliminary, and it holds no results.
#
#   sidelobe run configs/published/radio-telescope.yaml -o out/radio-telescope
version: 1

stations:
  telescope:
    position: {latitude_deg: 50, longitude_deg: 0, height_m: 0}
    frequency_ghz: 0.151
    antenna: {pattern: ra1631, diameter_m: 100, efficiency: 0.5}
    pointing: {sky: {min_elevation_deg: 0}}
    receiver:
      bandwidth_mhz: 2.95
      # This is the notebook's threshold of RA.769, which is rounded to a whole dB.
      max_interference_dbw: -199
      averaging_s: 2000
      max_exceedance_percent: 2

constellations:
  polar:
    # The notebook draws the satellites' phase at random, so the phasing is not from the source.
    walker:
      {satellites: 12, planes: 6, phasing: 1, inclination_deg: 97.69, altitude_km: 600, node_spread_deg: 180}
    # This frequency is from the table in the same repository's notebook on uplinks.
    frequency_ghz: &downlink_ghz 0.1375
    antenna: isotropic
    # In the telescope's band, the density of the power is 100 dB below that of the carrier.
    transmitter: &downlink {power_dbw: 10, bandwidth_mhz: 0.004, duty_cycle: 0.1, aclr_db: 100}

  inclined:
    walker: {satellites: 40, planes: 10, phasing: 1, inclination_deg: 54, altitude_km: 600}
    frequency_ghz: *downlink_ghz
    antenna: isotropic
    transmitter: *downlink

study:
  # This is 100 windows of 2000 s. The notebook draws 200 windows at random from one day.
  time: {start: "2019-11-26T12:00:00Z", duration_s: 200000, step_s: 1}
