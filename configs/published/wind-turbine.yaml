# yaml-language-server: $schema=../../schemas/config.schema.json
# How far must a wind turbine be from a radio telescope at 610 MHz, over a smooth Earth?
#
# The figures are from Benjamin Winkel's notebook "Compatibility of wind turbines with RAS":
# github.com/bwinkel/pycraf, commit 30a631d6, notebooks/B01_wind_turbine_generic.ipynb.
# The published distance is "about 150 km". For the four heights of the hub, pycraf gives 150.9,
# 155.6, 159.5 and 162.9 km.
#
#   sidelobe distance configs/published/wind-turbine.yaml --move turbine --bearing-deg 90 --max-km 200
version: 1

stations:
  telescope:
    position: {latitude_deg: 50, longitude_deg: 0, height_above_ground_m: 50}
    frequency_ghz: 0.61
    antenna: isotropic
    # RA.769 has 20 K for the antenna and 60 K for the receiver in this band.
    receiver: {bandwidth_mhz: 6, noise_temperature_k: 80, standard: ra769}

  turbine:
    position: {from: telescope, bearing_deg: 90, distance_km: 100, height_above_ground_m: 160}
    frequency_ghz: 0.61
    antenna: isotropic
    transmitter:
      # The turbine reaches the limit of CISPR 11 everywhere in the telescope's band.
      field_strength: {dbuv_m: 37, distance_m: 30, bandwidth_khz: 120}
      bandwidth_mhz: 6

study:
  propagation:
    model: p452
    time_percent: 2
    temperature_c: 20 # 293.15 K
    pressure_hpa: 1013
    # The notebook leaves these three to pycraf, which reads ITU's maps at 50° N, 0° E.
    polarization: horizontal
    delta_n: 42.22
    n0: 327.15
  sweep: {field: stations.turbine.position.height_above_ground_m, values: [80, 120, 160, 200]}
