# yaml-language-server: $schema=../../schemas/config.schema.json
# How far must a satellite terminal be from a radio telescope at 152 MHz, over a smooth Earth?
#
# The figures are from Federico Di Vruno's notebook "S-PCS below 1 GHz uplinks vs RAS":
# github.com/CalilQ/Myriota-compatibility-with-RAS, commit 9102b57.
# The comments in the sweep give the published distances.
#
#   sidelobe distance configs/published/uplinks-152-mhz.yaml --move uplink --bearing-deg 90 --max-km 30
#
# The notebook puts a terminal that is 1 m high into sparse clutter, which is 4 m high and 0.1 km
# away. It uses the clutter model of ITU-R P.452-16, which edition 18 no longer has. That model
# raises the antenna to 4 m, and adds this loss, with the telescope's frequency f in GHz:
#
#   F    = 0.25 + 0.375·(1 + tanh(7.5·(f − 0.5)))
#   loss = 10.25·F·exp(−0.1)·(1 − tanh(6·(1/4 − 0.625))) − 0.33 = 4.33 dB
version: 1

stations:
  telescope:
    position: {latitude_deg: 50, longitude_deg: 7, height_above_ground_m: 2}
    frequency_ghz: 0.152
    antenna: isotropic
    # RA.769 has 150 K for the antenna and 60 K for the receiver in this band.
    # The notebook takes the loss for 10 % of the time, so the 2 % of ra769 is replaced.
    receiver: {bandwidth_mhz: 2.95, noise_temperature_k: 210, standard: ra769, max_exceedance_percent: 10}

  uplink:
    position: {from: telescope, bearing_deg: 90, distance_km: 10, height_above_ground_m: 4}
    # The notebook gives no carrier frequency. Any frequency outside the telescope's band gives the
    # same result, because leakage has the path loss of the telescope's frequency.
    frequency_ghz: 0.149
    antenna: isotropic
    transmitter: {power_dbw: 10.96, bandwidth_mhz: 0.005, duty_cycle: 0.0001, aclr_db: 60}

study:
  extra_loss_db: 4.33 # the clutter loss from above
  propagation:
    model: p452
    time_percent: 10
    temperature_c: 16.85 # 290 K
    pressure_hpa: 1013
    # The notebook leaves these three to pycraf, which reads ITU's maps at 50° N, 7° E.
    polarization: horizontal
    delta_n: 37.94
    n0: 324.73
  sweep:
    field: stations.uplink.transmitter
    values:
      # LEOTEL-1: 15.6 km
      - {power_dbw: 10.96, bandwidth_mhz: 0.005, duty_cycle: 0.0001, aclr_db: 60}
      # SWARM: 16.4 km
      - {power_dbw: 7.6, bandwidth_mhz: 0.0208, duty_cycle: 0.01, aclr_db: 70}
      # Myriota IoT: 3.4 km
      - {power_dbw: -3, bandwidth_mhz: 0.004, duty_cycle: 0.0002, aclr_db: 65}
      # Myriota uGateway: 5.8 km
      - {power_dbw: -3, bandwidth_mhz: 0.025, duty_cycle: 0.005, aclr_db: 65}
