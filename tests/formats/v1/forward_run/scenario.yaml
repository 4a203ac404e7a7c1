format_version: 1
name: stackelberg
description: A leading utility and three risk-averse followers in forward and spot markets, 24 hours
currency: $
periods: 24
period_hours: 1.0
days: 2
worlds: 1
seed: 0
line_limits: {}
market:
  kind: forward
  leader: utility
  samples: 4
  seed: 0
  iteration: robust
  curves:
    where: {}
    synthetic: curves
    price: price_aud_per_mwh
    demand: demand_mw
    elasticity: 0.5
    forward_intercept: 180.0
    spot_intercept: 150.0
    forward_size:
      values: [900.0, 900.0, 900.0, 902.0, 905.0, 914.0, 932.0, 963.0, 1010.0, 1071.0, 1134.0, 
          1182.0, 1200.0, 1183.0, 1140.0, 1099.0, 1096.0, 1153.0, 1238.0, 1274.0, 1212.0, 1092.0, 
          986.0, 928.0]
      scale: 1.0
    variation: 0.1
policy: {name: best_response}
agents:
  utility:
    kind: generator
    risk_weight: 0.0
    confidence: 0.95
    quota: 0.0
    capacity: 500.0
    min_output: 0.0
    linear_cost: 10.0
    quadratic_cost: 0.01
    reserve_cost: 0.0
    emission_factor: 0.0
    units: {}
  solar:
    kind: solar
    risk_weight: 0.1
    confidence: 0.95
    capacity: 200.0
    forecast:
      values: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 52.0, 100.0, 141.0, 173.0, 193.0, 200.0, 193.0, 
          173.0, 141.0, 100.0, 52.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
      scale: 1.0
      origin: synthetic
    beta: [6.0, 3.0]
    kernels: 15
    kernel_scale: 100.0
    weight_limit: 10.0
    loss_weight: 0.0001
  wind:
    kind: wind
    risk_weight: 0.1
    confidence: 0.95
    capacity: 200.0
    beta: [2.0, 2.0]
    kernels: 15
    kernel_scale: 100.0
    weight_limit: 10.0
    loss_weight: 0.0001
  aggregator:
    kind: demand_response
    risk_weight: 0.1
    confidence: 0.95
    capacity: 150.0
    beta: [12.0, 3.0]
    linear_cost: 0.0
    quadratic_cost: 0.1
    cost_form: curtailed
equilibrium: {tolerance: 1e-09, rounds: 1, first_check: 25, check_every: 200, stop: true}
