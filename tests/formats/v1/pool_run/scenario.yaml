format_version: 1
name: reserve-game
description: Six microgrids sell uncertain reserve while the ISO tunes their risk limit, 30 buses
currency: $
periods: 12
period_hours: 0.5
first_hour: 6.0
days: 2
worlds: 1
seed: 0
network: ieee30
line_limits: {}
demand:
  values: [132.4, 135.9, 139.3, 142.8, 146.2, 149.6, 153.1, 156.5, 160.0, 163.4, 166.8, 170.3]
  scale: 1.0
  origin: synthetic
market:
  kind: pool
  network: false
  pricing: competitive
  energy: {price_floor: 0.0, price_cap: 50.0}
  reserve: {price_floor: 0.0, price_cap: 50.0, share_of_load: 0.15, load_deviation: 0.05, solar: 0.0}
  price_levels: 11
  shedding_cost: 1000.0
  microgrids_replace_load: true
  target: 0.2
  epsilon: common
  radius: 0.035
  shortfall_cap: 1.5
  holds_headroom: false
  errors:
    where: {}
    synthetic: errors
    samples: 200
    seed: 0
    days: 750
    deviation: 0.3
    correlation: 0.5
    persistence: 0.8
policy: {name: best_response}
operator:
  policy: {name: bayesian, trials: 20}
agents:
  mg1:
    kind: microgrid
    bus: 21
    quota: 0.0
    load: 2.0
    units:
      unit: {capacity: 3.0, linear_cost: 0.0, quadratic_cost: 0.5, reserve_cost: 5.0, 
          emission_factor: 0.0, initial_output: 0.0}
    batteries: {}
    pv: {}
    wind: {}
    lost_load_value: 1.0
    reserve_ratio: 0.5
    uncertainty: {load_deviation: 0.05, pv_deviation: 0.15, wind_shape: 12.0, persistence: 0.8, 
        drawn: 1000, kept: 15, seed: 0}
    planning: {gap: 0.001, absolute_gap: 0.0, time_limit: 120.0, sold_reserve: held, charging: wears}
  mg2:
    kind: microgrid
    bus: 23
    quota: 0.0
    load: 2.0
    units:
      unit: {capacity: 3.0, linear_cost: 0.0, quadratic_cost: 0.5, reserve_cost: 5.0, 
          emission_factor: 0.0, initial_output: 0.0}
    batteries: {}
    pv: {}
    wind: {}
    lost_load_value: 1.0
    reserve_ratio: 0.5
    uncertainty: {load_deviation: 0.05, pv_deviation: 0.15, wind_shape: 12.0, persistence: 0.8, 
        drawn: 1000, kept: 15, seed: 0}
    planning: {gap: 0.001, absolute_gap: 0.0, time_limit: 120.0, sold_reserve: held, charging: wears}
  mg3:
    kind: microgrid
    bus: 24
    quota: 0.0
    load: 2.0
    units:
      unit: {capacity: 3.0, linear_cost: 0.0, quadratic_cost: 0.5, reserve_cost: 5.0, 
          emission_factor: 0.0, initial_output: 0.0}
    batteries: {}
    pv: {}
    wind: {}
    lost_load_value: 1.0
    reserve_ratio: 0.5
    uncertainty: {load_deviation: 0.05, pv_deviation: 0.15, wind_shape: 12.0, persistence: 0.8, 
        drawn: 1000, kept: 15, seed: 0}
    planning: {gap: 0.001, absolute_gap: 0.0, time_limit: 120.0, sold_reserve: held, charging: wears}
  mg4:
    kind: microgrid
    bus: 26
    quota: 0.0
    load: 2.0
    units:
      unit: {capacity: 3.0, linear_cost: 0.0, quadratic_cost: 0.5, reserve_cost: 5.0, 
          emission_factor: 0.0, initial_output: 0.0}
    batteries: {}
    pv: {}
    wind: {}
    lost_load_value: 1.0
    reserve_ratio: 0.5
    uncertainty: {load_deviation: 0.05, pv_deviation: 0.15, wind_shape: 12.0, persistence: 0.8, 
        drawn: 1000, kept: 15, seed: 0}
    planning: {gap: 0.001, absolute_gap: 0.0, time_limit: 120.0, sold_reserve: held, charging: wears}
  mg5:
    kind: microgrid
    bus: 29
    quota: 0.0
    load: 2.0
    units:
      unit: {capacity: 3.0, linear_cost: 0.0, quadratic_cost: 0.5, reserve_cost: 5.0, 
          emission_factor: 0.0, initial_output: 0.0}
    batteries: {}
    pv: {}
    wind: {}
    lost_load_value: 1.0
    reserve_ratio: 0.5
    uncertainty: {load_deviation: 0.05, pv_deviation: 0.15, wind_shape: 12.0, persistence: 0.8, 
        drawn: 1000, kept: 15, seed: 0}
    planning: {gap: 0.001, absolute_gap: 0.0, time_limit: 120.0, sold_reserve: held, charging: wears}
  mg6:
    kind: microgrid
    bus: 30
    quota: 0.0
    load: 2.0
    units:
      unit: {capacity: 3.0, linear_cost: 0.0, quadratic_cost: 0.5, reserve_cost: 5.0, 
          emission_factor: 0.0, initial_output: 0.0}
    batteries: {}
    pv: {}
    wind: {}
    lost_load_value: 1.0
    reserve_ratio: 0.5
    uncertainty: {load_deviation: 0.05, pv_deviation: 0.15, wind_shape: 12.0, persistence: 0.8, 
        drawn: 1000, kept: 15, seed: 0}
    planning: {gap: 0.001, absolute_gap: 0.0, time_limit: 120.0, sold_reserve: held, charging: wears}
  gen1:
    kind: generator
    bus: 1
    risk_weight: 0.0
    confidence: 0.95
    quota: 0.0
    capacity: 80.0
    min_output: 0.0
    linear_cost: 0.0
    quadratic_cost: 0.5
    reserve_cost: 15.0
    emission_factor: 0.0
    units: {}
  gen2:
    kind: generator
    bus: 2
    risk_weight: 0.0
    confidence: 0.95
    quota: 0.0
    capacity: 80.0
    min_output: 0.0
    linear_cost: 0.0
    quadratic_cost: 0.5
    reserve_cost: 15.0
    emission_factor: 0.0
    units: {}
  gen3:
    kind: generator
    bus: 22
    risk_weight: 0.0
    confidence: 0.95
    quota: 0.0
    capacity: 50.0
    min_output: 0.0
    linear_cost: 0.0
    quadratic_cost: 0.5
    reserve_cost: 15.0
    emission_factor: 0.0
    units: {}
  gen4:
    kind: generator
    bus: 27
    risk_weight: 0.0
    confidence: 0.95
    quota: 0.0
    capacity: 55.0
    min_output: 0.0
    linear_cost: 0.0
    quadratic_cost: 0.5
    reserve_cost: 15.0
    emission_factor: 0.0
    units: {}
  gen5:
    kind: generator
    bus: 23
    risk_weight: 0.0
    confidence: 0.95
    quota: 0.0
    capacity: 30.0
    min_output: 0.0
    linear_cost: 0.0
    quadratic_cost: 0.5
    reserve_cost: 15.0
    emission_factor: 0.0
    units: {}
  gen6:
    kind: generator
    bus: 13
    risk_weight: 0.0
    confidence: 0.95
    quota: 0.0
    capacity: 40.0
    min_output: 0.0
    linear_cost: 0.0
    quadratic_cost: 0.5
    reserve_cost: 15.0
    emission_factor: 0.0
    units: {}
equilibrium: {tolerance: 0.01, rounds: 1, first_check: 20, check_every: 500, stop: true}
