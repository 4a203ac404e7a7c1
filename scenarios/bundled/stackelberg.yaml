# A utility commits first in a forward and a spot market; a solar farm, a wind farm and a
# demand-response aggregator follow (docs/stackelberg.md). The model is that of Li et al., who give
# the utility's capacity only: all other figures are synthetic.
format_version: 1
name: stackelberg
description: A leading utility and three risk-averse followers in forward and spot markets, 24 hours
currency: $
days: 1000

market:
  kind: forward
  leader: utility              # null lets all move at once (Cournot)
  samples: 30                  # of the spot market and of what is available
  iteration: robust            # heavy ball; or polyak, or damped
  curves:                      # or {file: market.csv, price: ..., demand: ..., elasticity: 0.5}
    synthetic: curves
    forward_intercept: 180     # the price at which nothing is bought
    spot_intercept: 150
    forward_size:              # the MW that would be bought for nothing
      [900, 900, 900, 902, 905, 914, 932, 963, 1010, 1071, 1134, 1182,
       1200, 1183, 1140, 1099, 1096, 1153, 1238, 1274, 1212, 1092, 986, 928]
    variation: 0.1             # of the spot curve between samples

policy: best_response

agents:
  utility: {kind: generator, capacity: 500, linear_cost: 10, quadratic_cost: 0.01}
  solar:
    kind: solar
    capacity: 200
    forecast:                  # in each sample, a Beta-distributed share of this turns up
      values: [0, 0, 0, 0, 0, 0, 0, 52, 100, 141, 173, 193,
               200, 193, 173, 141, 100, 52, 0, 0, 0, 0, 0, 0]
      origin: synthetic
    beta: [6, 3]
    risk_weight: 0.1           # on the CVaR of selling more than it has
    confidence: 0.95
  wind: {kind: wind, capacity: 200, beta: [2, 2], risk_weight: 0.1}
  aggregator:
    {kind: demand_response, capacity: 150, beta: [12, 3], quadratic_cost: 0.1, risk_weight: 0.1}

equilibrium:
  tolerance: 0.000000001
  rounds: 10
  first_check: 25
  check_every: 200
