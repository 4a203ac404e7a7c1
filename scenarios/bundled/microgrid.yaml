# A microgrid bids in day-ahead energy and reserve markets from forecasts, then meets the real day
# (docs/microgrid.md). Its units, batteries and ratings are those of Bahramara et al.; the feeder,
# the profiles and the prices are synthetic. Power is in MW, energy in MWh.
format_version: 1
name: microgrid
description: A microgrid with storage on a 15-bus feeder, backtested against given prices
currency: $
days: 7                        # of prices, played once

market:
  kind: given_prices
  # Or {file: prices.csv, start: 2025-01-01}, with the columns that `day_ahead`, `real_time` and
  # `reserve` name. A forecast is the mean of the `forecast_days` before.
  prices: {synthetic: prices, forecast_days: 7}
  call_share: 0.1              # of the reserve sold, called in every hour

policy: best_response          # the two-stage stochastic program

agents:
  microgrid:
    kind: microgrid
    feeder: feeder15           # or a radial MATPOWER file, or null for a single bus
    exchange_limit: 4.75
    load:                      # the forecast, spread like the feeder's loads
      values: [1.6, 1.6, 1.6, 1.601, 1.603, 1.613, 1.644, 1.718, 1.858, 2.049, 2.227, 2.301,
               2.232, 2.074, 1.945, 1.955, 2.159, 2.51, 2.856, 3.001, 2.853, 2.498, 2.115, 1.837]
      origin: synthetic
    units:
      dg1: &dear {bus: 4, capacity: 0.5, ramp: 0.35, linear_cost: 13, reserve_cost: 3.9}
      dg2: {<<: *dear, bus: 9}
      dg3: &cheap {bus: 13, capacity: 0.5, ramp: 0.3, linear_cost: 10, reserve_cost: 3}
      dg4: {<<: *cheap, bus: 6}
    batteries:                 # without initial_energy, a backtest chooses their level at midnight
      es1: &es {bus: 3, power: 0.5, min_energy: 1, max_energy: 2.5, initial_energy: 1,
                efficiency: 0.95, cost: 2.5, reserve_cost: 0.75}
      es2: {<<: *es, bus: 8}
      es3: &older {<<: *es, bus: 14, efficiency: 0.9, cost: 3, reserve_cost: 1}
      es4: {<<: *older, bus: 11}
    pv:
      pv1: &pv
        bus: 5
        capacity: 0.6
        cost: 2
        forecast:
          values: [0, 0, 0, 0, 0, 0, 0, 0.129, 0.25, 0.354, 0.433, 0.483,
                   0.5, 0.483, 0.433, 0.354, 0.25, 0.129, 0, 0, 0, 0, 0, 0]
          origin: synthetic
      pv2: {<<: *pv, bus: 10}
    wind:
      wt1: &turbine
        bus: 11
        capacity: 0.8
        cost: 2
        forecast:
          values: [0.4, 0.397, 0.388, 0.373, 0.354, 0.332, 0.307, 0.282, 0.258, 0.237, 0.22, 0.208,
                   0.201, 0.201, 0.206, 0.218, 0.235, 0.255, 0.279, 0.304, 0.328, 0.351, 0.371, 0.386]
          origin: synthetic
      wt2: {<<: *turbine, bus: 15}
    uncertainty: {drawn: 1000, kept: 15}
    # Either gap is enough. The expected cost can be near zero, where a share of it is nothing.
    planning: {gap: 0.001, absolute_gap: 0.5, time_limit: 120}

equilibrium:
  rounds: 7
  first_check: 2000
