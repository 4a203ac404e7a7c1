# Six wind farms learn their forecasts from the prices of an ISO's day-ahead and real-time markets
# (docs/regression.md). The network and its units are those of Ordoudis et al.; the units' quadratic
# costs and the wind data are synthetic. Each day is played on all training samples.
format_version: 1
name: regression
description: Six wind farms learn their forecasts in an ISO's two-settlement market, 24 buses
currency: $
periods: 1
days: 200
network: rts24                 # its own loads, 2650.5 MW, are the demand

market:
  kind: iso
  energy: {price_floor: 0, price_cap: 50}   # the range of generators' bids
  shedding_cost: 1000
  spillage_cost: 100
  bias_limit: 0.25             # general policies shift a forecast by up to this share of capacity
  deviations: price_taking     # as in the paper; price_making lets the check see market power
  wind_data: {synthetic: wind} # or {file: turbine.csv, power: kw, features: [speed, direction]}
  train: 1000                  # rows of it

policy: regression             # for the farms; `--set policy.name=oracle` changes just those

agents:
  farm3: {kind: wind, bus: 3, capacity: 200}
  farm5: {kind: wind, bus: 5, capacity: 200}
  farm7: {kind: wind, bus: 7, capacity: 200}
  farm16: {kind: wind, bus: 16, capacity: 200}
  farm21: {kind: wind, bus: 21, capacity: 200}
  farm23: {kind: wind, bus: 23, capacity: 200}
  # Real-time regulation costs 3 times linear_cost upwards and saves half of it downwards, unless
  # up_cost and down_cost say otherwise.
  unit1: &unit {kind: generator, policy: truthful, quadratic_cost: 0.001,
    bus: 1, capacity: 152, min_output: 30.4, linear_cost: 13.32}
  unit2: {<<: *unit, bus: 2, capacity: 152, min_output: 30.4, linear_cost: 13.32}
  unit3: {<<: *unit, bus: 7, capacity: 350, min_output: 75, linear_cost: 20.7}
  unit4: {<<: *unit, bus: 13, capacity: 591, min_output: 206.85, linear_cost: 20.93}
  unit5: {<<: *unit, bus: 15, capacity: 60, min_output: 12, linear_cost: 26.11}
  unit6: {<<: *unit, bus: 15, capacity: 155, min_output: 54.25, linear_cost: 10.52}
  unit7: {<<: *unit, bus: 16, capacity: 155, min_output: 54.25, linear_cost: 10.52}
  unit8: {<<: *unit, bus: 18, capacity: 400, min_output: 100, linear_cost: 6.02}
  unit9: {<<: *unit, bus: 21, capacity: 400, min_output: 100, linear_cost: 5.47}
  unit10: {<<: *unit, bus: 22, capacity: 300, min_output: 300, linear_cost: 0}
  unit11: {<<: *unit, bus: 23, capacity: 310, min_output: 108.5, linear_cost: 10.52}
  unit12: {<<: *unit, bus: 23, capacity: 350, min_output: 140, linear_cost: 10.89}

equilibrium:
  tolerance: 0.01
  rounds: 10
  first_check: 50
  check_every: 50
