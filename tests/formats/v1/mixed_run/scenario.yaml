format_version: 1
name: mixed
description: Every kind of agent in one nodal market with reserve, real time and carbon, 30 buses
currency: $
periods: 24
period_hours: 1.0
calendar_days: 1
days: 2
worlds: 1
seed: 0
network: ieee30
line_limits: {}
demand: {synthetic: load, days: 7, seed: 0, scale: 210.0}
market:
  kind: dso
  network: false
  energy: {price_floor: 0.0, price_cap: 120.0}
  price_levels: 9
  shares: [1.0, 0.7]
  pricing: uniform
  reserve: {enabled: true, price_floor: 0.0, price_cap: 40.0, load_change_factor: 0.0, 
      share_of_demand: 0.0, share_of_renewables: 0.3, capacity_share: 0.3, joint: true, max_margin: 
      3.0}
  real_time: {enabled: true, imbalance: one_price}
  carbon: {enabled: true, price_floor: 5.0, price_cap: 45.0, quota_scale: 1.0}
  uncertainty:
    enabled: true
    levels: [0.4, 0.7, 1.0, 1.3, 1.6]
    probabilities: [0.1, 0.2, 0.4, 0.2, 0.1]
  shortfall_penalty: 250.0
  lost_load_value: 1000.0
policy: {name: truthful}
operator:
  policy: {name: bayesian, trials: 12, trial_days: 14}
agents:
  utility:
    kind: generator
    bus: 1
    policy: {name: ml_wolf_phc}
    risk_weight: 0.0
    confidence: 0.95
    quota: 60.0
    capacity: 0.0
    min_output: 0.0
    linear_cost: 0.0
    quadratic_cost: 0.0
    reserve_cost: 0.0
    emission_factor: 0.0
    units:
      coal: {bus: 1, capacity: 80.0, min_output: 0.0, linear_cost: 22.0, quadratic_cost: 0.0, 
          reserve_cost: 2.0, emission_factor: 0.9}
      gas: {bus: 2, capacity: 60.0, min_output: 0.0, linear_cost: 38.0, quadratic_cost: 0.0, 
          reserve_cost: 2.0, emission_factor: 0.4}
  gas:
    kind: generator
    bus: 22
    policy: {name: q_learning}
    risk_weight: 0.0
    confidence: 0.95
    quota: 15.0
    capacity: 50.0
    min_output: 0.0
    linear_cost: 32.0
    quadratic_cost: 0.1
    reserve_cost: 3.0
    emission_factor: 0.4
    units: {}
  peaker:
    kind: generator
    bus: 27
    policy:
      name: bayesian
      fields: [price]
      trial_days: 7
    risk_weight: 0.0
    confidence: 0.95
    quota: 0.0
    capacity: 55.0
    min_output: 0.0
    linear_cost: 60.0
    quadratic_cost: 0.0
    reserve_cost: 6.0
    emission_factor: 0.6
    units: {}
  wind:
    kind: wind
    bus: 13
    policy: {name: cpf}
    risk_weight: 0.0
    confidence: 0.95
    capacity: 50.0
    forecast: {synthetic: wind, days: 7, seed: 7, scale: 50.0}
    kernels: 15
    kernel_scale: 100.0
    weight_limit: 10.0
    loss_weight: 0.0001
  solar:
    kind: solar
    bus: 23
    policy: {name: truthful}
    risk_weight: 0.0
    confidence: 0.95
    capacity: 40.0
    forecast: {synthetic: pv, days: 7, seed: 7, scale: 40.0}
    kernels: 15
    kernel_scale: 100.0
    weight_limit: 10.0
    loss_weight: 0.0001
  microgrid:
    kind: microgrid
    bus: 21
    policy: {name: wolf_phc}
    quota: 0.0
    load: {synthetic: load, days: 7, seed: 1, scale: 6.0}
    units:
      engine: {capacity: 5.0, linear_cost: 45.0, quadratic_cost: 0.0, reserve_cost: 0.0, 
          emission_factor: 0.6, initial_output: 0.0}
    batteries:
      battery: {power: 5.0, max_energy: 20.0, min_energy: 0.0, efficiency: 0.95, cost: 2.0, 
          reserve_cost: 0.0}
    pv:
      roofs:
        capacity: 6.0
        forecast: {synthetic: pv, days: 7, seed: 7, scale: 6.0}
        cost: 0.0
    wind: {}
    lost_load_value: 1.0
    reserve_ratio: 0.5
    uncertainty: {load_deviation: 0.05, pv_deviation: 0.15, wind_shape: 12.0, persistence: 0.8, 
        drawn: 1000, kept: 15, seed: 0}
    planning: {gap: 0.001, absolute_gap: 0.0, time_limit: 120.0, sold_reserve: held, charging: wears}
  alliance:
    kind: vpp
    bus: 30
    policy: {name: random}
    quota: 3.0
    units:
      chp: {capacity: 8.0, linear_cost: 28.0, quadratic_cost: 0.0, cubic_cost: 0.0, emission_factor: 
          0.3}
    renewables:
      wind: {synthetic: wind, days: 7, seed: 1, scale: 8.0}
  aggregator:
    kind: demand_response
    bus: 8
    policy: {name: best_response}
    risk_weight: 0.0
    confidence: 0.95
    capacity: 12.0
    linear_cost: 50.0
    quadratic_cost: 1.0
    cost_form: curtailed
  smelter:
    kind: consumer
    bus: 7
    policy: {name: fixed, price: 75.0}
    load: 10.0
    value: 75.0
equilibrium: {tolerance: 0.01, rounds: 1, first_check: 250, check_every: 500, stop: true}
