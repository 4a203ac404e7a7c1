# A year on the IEEE 118-bus case: its own 54 generators, three wind farms and SimBench's profiles.
#
#     gridagora run examples/year_on_118_buses.yaml
#
# The two files are not part of the project; docs/data-files.md says where to get such files. Paths
# are relative to this file: change the two below to where yours are.
format_version: 1
description: The 118-bus case with its own generators, wind farms and SimBench's profiles for 2016
days: 366

network: ../../shared/data/networks/pglib_opf_case118_ieee.m
agents_from: network # gen1 to gen54

# The profiles are per unit, so `scale` is the rating in MW.
demand:
  file: &profiles ../../shared/data/series/simbench_profiles_2016_hourly.csv
  time_zone: UTC+1
  column: load_mv_semiurb
  scale: 10000

market:
  energy: {price_floor: 0, price_cap: 200}
  price_levels: 11

agents:
  north: {kind: wind, bus: 15, capacity: 400,
          forecast: {file: *profiles, column: wind_wp1, time_zone: UTC+1, scale: 400}}
  middle: {kind: wind, bus: 54, capacity: 400,
           forecast: {file: *profiles, column: wind_wp4, time_zone: UTC+1, scale: 400}}
  south: {kind: wind, bus: 96, capacity: 400,
          forecast: {file: *profiles, column: wind_wp7, time_zone: UTC+1, scale: 400}}

# One check, at the end. It prices the whole year, and replays other bids on 12 of its days.
equilibrium: {first_check: 366, rounds: 12}
