format_version: 1
name: microgrid
description: A microgrid with storage on a 15-bus feeder, backtested against given prices
currency: $
periods: 24
period_hours: 1.0
days: 2
worlds: 1
seed: 0
line_limits: {}
market:
  kind: given_prices
  prices:
    where: {}
    synthetic: prices
    day_ahead: day_ahead_price
    real_time: real_time_price
    reserve: responsive_reserve_price
    forecast_days: 7
    seed: 0
  energy: {price_floor: 0.0, price_cap: 50.0}
  reserve: true
  call_share: 0.1
  breach_penalty: 1000.0
  benchmarks: true
policy: {name: truthful}
agents:
  microgrid:
    kind: microgrid
    quota: 0.0
    exchange_limit: 4.75
    load:
      values: [1.6, 1.6, 1.6, 1.601, 1.603, 1.613, 1.644, 1.718, 1.858, 2.049, 2.227, 2.301, 2.232, 
          2.074, 1.945, 1.955, 2.159, 2.51, 2.856, 3.001, 2.853, 2.498, 2.115, 1.837]
      scale: 1.0
      origin: synthetic
    units:
      dg1: {bus: 4, capacity: 0.5, linear_cost: 13.0, quadratic_cost: 0.0, reserve_cost: 3.9, 
          emission_factor: 0.0, ramp: 0.35, initial_output: 0.0}
      dg2: {bus: 9, capacity: 0.5, linear_cost: 13.0, quadratic_cost: 0.0, reserve_cost: 3.9, 
          emission_factor: 0.0, ramp: 0.35, initial_output: 0.0}
      dg3: {bus: 13, capacity: 0.5, linear_cost: 10.0, quadratic_cost: 0.0, reserve_cost: 3.0, 
          emission_factor: 0.0, ramp: 0.3, initial_output: 0.0}
      dg4: {bus: 6, capacity: 0.5, linear_cost: 10.0, quadratic_cost: 0.0, reserve_cost: 3.0, 
          emission_factor: 0.0, ramp: 0.3, initial_output: 0.0}
    batteries:
      es1: {bus: 3, power: 0.5, max_energy: 2.5, min_energy: 1.0, efficiency: 0.95, cost: 2.5, 
          reserve_cost: 0.75}
      es2: {bus: 8, power: 0.5, max_energy: 2.5, min_energy: 1.0, efficiency: 0.95, cost: 2.5, 
          reserve_cost: 0.75}
      es3: {bus: 14, power: 0.5, max_energy: 2.5, min_energy: 1.0, efficiency: 0.9, cost: 3.0, 
          reserve_cost: 1.0}
      es4: {bus: 11, power: 0.5, max_energy: 2.5, min_energy: 1.0, efficiency: 0.9, cost: 3.0, 
          reserve_cost: 1.0}
    pv:
      pv1:
        bus: 5
        capacity: 0.6
        forecast:
          values: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.129, 0.25, 0.354, 0.433, 0.483, 0.5, 0.483, 
              0.433, 0.354, 0.25, 0.129, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
          scale: 1.0
          origin: synthetic
        cost: 2.0
      pv2:
        bus: 10
        capacity: 0.6
        forecast:
          values: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.129, 0.25, 0.354, 0.433, 0.483, 0.5, 0.483, 
              0.433, 0.354, 0.25, 0.129, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
          scale: 1.0
          origin: synthetic
        cost: 2.0
    wind:
      wt1:
        bus: 11
        capacity: 0.8
        forecast:
          values: [0.4, 0.397, 0.388, 0.373, 0.354, 0.332, 0.307, 0.282, 0.258, 0.237, 0.22, 0.208, 
              0.201, 0.201, 0.206, 0.218, 0.235, 0.255, 0.279, 0.304, 0.328, 0.351, 0.371, 0.386]
          scale: 1.0
          origin: synthetic
        cost: 2.0
      wt2:
        bus: 15
        capacity: 0.8
        forecast:
          values: [0.4, 0.397, 0.388, 0.373, 0.354, 0.332, 0.307, 0.282, 0.258, 0.237, 0.22, 0.208, 
              0.201, 0.201, 0.206, 0.218, 0.235, 0.255, 0.279, 0.304, 0.328, 0.351, 0.371, 0.386]
          scale: 1.0
          origin: synthetic
        cost: 2.0
    lost_load_value: 1.0
    reserve_ratio: 0.5
    uncertainty: {load_deviation: 0.05, pv_deviation: 0.15, wind_shape: 12.0, persistence: 0.8, 
        drawn: 20, kept: 2, seed: 0}
    planning: {gap: 0.001, absolute_gap: 0.5, time_limit: 120.0, sold_reserve: held, charging: wears}
equilibrium: {tolerance: 0.01, rounds: 1, first_check: 2000, check_every: 2000, stop: true}
