# The alliances of `dva` on a MATPOWER feeder, with a year of SimBench load, PV and wind profiles.
#
#     gridagora run examples/feeder_from_files.yaml
#
# The two files are not part of the project; docs/data-files.md says where to get such files. Paths
# are relative to this file: change the two below to where yours are.
format_version: 1
extends: dva
description: The alliances on case33bw with SimBench's profiles for 2016

# Each of the 366 days needs bids of its own. An optimiser finds them in about 110 passes through the
# year, where a learner that sees only its own reward would need thousands.
policy: regret_matching
days: 80520
equilibrium: {first_check: 40260, check_every: 40260, rounds: 366, max_rounds: 3000}

network: ../../shared/data/networks/case33bw.m

# The profiles are per unit, so `scale` is the rating in MW.
demand:
  file: &profiles ../../shared/data/series/simbench_profiles_2016_hourly.csv
  time_zone: UTC+1
  column: load_mv_semiurb
  scale: 14

agents:
  vpp1:
    renewables:
      mix: null # drops the synthetic profile of `dva`
      wind: {file: *profiles, column: wind_wp4, time_zone: UTC+1, scale: 0.7}
  vpp2:
    renewables:
      mix: null
      pv: {file: *profiles, column: pv1, time_zone: UTC+1, scale: 0.8}
  vmg1:
    renewables:
      mix: null
      pv: {file: *profiles, column: pv3, time_zone: UTC+1, scale: 0.4}
      wind: {file: *profiles, column: wind_wp7, time_zone: UTC+1, scale: 0.2}
    load: {file: *profiles, column: load_g0_a, time_zone: UTC+1, scale: 0.7}
  vmg2:
    renewables:
      mix: null
      pv: {file: *profiles, column: pv5, time_zone: UTC+1, scale: 0.8}
    load: {file: *profiles, column: load_lv_rural1, time_zone: UTC+1, scale: 2.2}
