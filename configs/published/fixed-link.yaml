# yaml-language-server: $schema=../../schemas/config.schema.json
# A fixed link at 10 GHz leaks into the 10.65 GHz band of the Effelsberg radio telescope.
#
# The figures are from Benjamin Winkel's notebook "Case study: fixed link transmitter and RAS":
# github.com/bwinkel/pycraf, commit 30a631d6, notebooks/A01_case_study_fixed_link.ipynb.
# The published margin is 12.0 dB.
#
# This study needs real terrain, which Sidelobe does not include. Get the SRTM tile N50E006, with a
# spacing of 3 seconds of arc, and put it into a new folder "srtm" beside this file. Then run:
#
#   sidelobe run configs/published/fixed-link.yaml -o out/fixed-link
version: 1

terrain: {path: srtm, step_m: 100}

stations:
  effelsberg:
    position: {latitude_deg: 50.525, longitude_deg: 6.8836, height_above_ground_m: 50}
    frequency_ghz: 10.65
    antenna: isotropic
    # RA.769 has 12 K for the antenna and 10 K for the receiver in this band.
    receiver: {bandwidth_mhz: 100, noise_temperature_k: 22, standard: ra769}

  link:
    position: {latitude_deg: 50.494, longitude_deg: 6.938, height_above_ground_m: 30}
    frequency_ghz: 10
    antenna: {pattern: f699, diameter_m: 2}
    pointing: {toward: {latitude_deg: 50.528, longitude_deg: 6.925, height_above_ground_m: 30}}
    # The power is 10 mW, and its density is 60 dB lower outside the band.
    transmitter: {power_dbw: -20, bandwidth_mhz: 200, aclr_db: 60}

study:
  propagation:
    model: p452
    time_percent: 2
    temperature_c: 16.85 # 290 K
    pressure_hpa: 1013
    # The notebook leaves these three to pycraf, which reads ITU's maps at the centre of the path.
    polarization: horizontal
    delta_n: 38.26
    n0: 324.57
