format_version: 1
name: regression
description: Six wind farms learn their forecasts in an ISO's two-settlement market, 24 buses
currency: $
periods: 1
days: 2
worlds: 1
seed: 0
network: rts24
line_limits: {}
market:
  kind: iso
  energy: {price_floor: 0.0, price_cap: 50.0}
  price_levels: 21
  shares: [1.0, 0.7, 0.4]
  shedding_cost: 1000.0
  spillage_cost: 100.0
  bias_limit: 0.25
  deviations: price_taking
  wind_data:
    synthetic: wind
    power: power_kw
    features: [wind_speed_ms, wind_direction_deg]
    seed: 0
  train: 20
  test: 0
  shuffle: false
  shuffle_seed: 0
  samples: train
policy: {name: regression}
agents:
  farm3: {kind: wind, bus: 3, capacity: 200.0, kernels: 15, kernel_scale: 100.0, weight_limit: 10.0, 
      loss_weight: 0.0001}
  farm5: {kind: wind, bus: 5, capacity: 200.0, kernels: 15, kernel_scale: 100.0, weight_limit: 10.0, 
      loss_weight: 0.0001}
  farm7: {kind: wind, bus: 7, capacity: 200.0, kernels: 15, kernel_scale: 100.0, weight_limit: 10.0, 
      loss_weight: 0.0001}
  farm16: {kind: wind, bus: 16, capacity: 200.0, kernels: 15, kernel_scale: 100.0, weight_limit: 
      10.0, loss_weight: 0.0001}
  farm21: {kind: wind, bus: 21, capacity: 200.0, kernels: 15, kernel_scale: 100.0, weight_limit: 
      10.0, loss_weight: 0.0001}
  farm23: {kind: wind, bus: 23, capacity: 200.0, kernels: 15, kernel_scale: 100.0, weight_limit: 
      10.0, loss_weight: 0.0001}
  unit1:
    kind: generator
    bus: 1
    policy: {name: truthful}
    quota: 0.0
    capacity: 152.0
    min_output: 30.4
    linear_cost: 13.32
    quadratic_cost: 0.001
    emission_factor: 0.0
  unit2:
    kind: generator
    bus: 2
    policy: {name: truthful}
    quota: 0.0
    capacity: 152.0
    min_output: 30.4
    linear_cost: 13.32
    quadratic_cost: 0.001
    emission_factor: 0.0
  unit3:
    kind: generator
    bus: 7
    policy: {name: truthful}
    quota: 0.0
    capacity: 350.0
    min_output: 75.0
    linear_cost: 20.7
    quadratic_cost: 0.001
    emission_factor: 0.0
  unit4:
    kind: generator
    bus: 13
    policy: {name: truthful}
    quota: 0.0
    capacity: 591.0
    min_output: 206.85
    linear_cost: 20.93
    quadratic_cost: 0.001
    emission_factor: 0.0
  unit5:
    kind: generator
    bus: 15
    policy: {name: truthful}
    quota: 0.0
    capacity: 60.0
    min_output: 12.0
    linear_cost: 26.11
    quadratic_cost: 0.001
    emission_factor: 0.0
  unit6:
    kind: generator
    bus: 15
    policy: {name: truthful}
    quota: 0.0
    capacity: 155.0
    min_output: 54.25
    linear_cost: 10.52
    quadratic_cost: 0.001
    emission_factor: 0.0
  unit7:
    kind: generator
    bus: 16
    policy: {name: truthful}
    quota: 0.0
    capacity: 155.0
    min_output: 54.25
    linear_cost: 10.52
    quadratic_cost: 0.001
    emission_factor: 0.0
  unit8:
    kind: generator
    bus: 18
    policy: {name: truthful}
    quota: 0.0
    capacity: 400.0
    min_output: 100.0
    linear_cost: 6.02
    quadratic_cost: 0.001
    emission_factor: 0.0
  unit9:
    kind: generator
    bus: 21
    policy: {name: truthful}
    quota: 0.0
    capacity: 400.0
    min_output: 100.0
    linear_cost: 5.47
    quadratic_cost: 0.001
    emission_factor: 0.0
  unit10:
    kind: generator
    bus: 22
    policy: {name: truthful}
    quota: 0.0
    capacity: 300.0
    min_output: 300.0
    linear_cost: 0.0
    quadratic_cost: 0.001
    emission_factor: 0.0
  unit11:
    kind: generator
    bus: 23
    policy: {name: truthful}
    quota: 0.0
    capacity: 310.0
    min_output: 108.5
    linear_cost: 10.52
    quadratic_cost: 0.001
    emission_factor: 0.0
  unit12:
    kind: generator
    bus: 23
    policy: {name: truthful}
    quota: 0.0
    capacity: 350.0
    min_output: 140.0
    linear_cost: 10.89
    quadratic_cost: 0.001
    emission_factor: 0.0
equilibrium: {tolerance: 0.01, rounds: 2, first_check: 50, check_every: 50, stop: true}
