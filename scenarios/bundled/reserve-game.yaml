# Six microgrids sell energy and uncertain reserve to an ISO's pool. The ISO tunes each one's allowed
# chance of a breach, ε, so that they jointly breach on at most a fifth of days (docs/reserve-game.md).
# Costs and risk settings are those of Ding and Hobbs; loads and errors are synthetic.
format_version: 1
name: reserve-game
description: Six microgrids sell uncertain reserve while the ISO tunes their risk limit, 30 buses
currency: $
periods: 12
period_hours: 0.5
first_hour: 6                  # from 06:00 to noon
days: 60
network: ieee30
demand:                        # from 70% to 90% of the network's own
  values: [132.4, 135.9, 139.3, 142.8, 146.2, 149.6, 153.1, 156.5, 160.0, 163.4, 166.8, 170.3]
  origin: synthetic

market:
  kind: pool
  pricing: competitive         # or leader, the paper's price-setting operator
  microgrids_replace_load: true
  reserve: {share_of_load: 0.15}   # or {quantile: 0.95}, of the net load's error
  target: 0.2                  # the share of days on which any microgrid may breach
  epsilon: common              # or individual
  shortfall_cap: 1.5           # MWh a day; more is a breach
  radius: 0.035                # of the Wasserstein ball round the error samples
  errors: {synthetic: errors, correlation: 0.5}   # or {file: solar.csv}

operator:
  policy: {name: bayesian, trials: 20}   # or bisection, bonferroni, untuned, unregulated

policy: best_response

agents:
  mg1: &microgrid
    kind: microgrid
    bus: 21
    load: 2
    units: {unit: {capacity: 3, quadratic_cost: 0.5, reserve_cost: 5}}
    reserve_ratio: 0.5         # the most reserve for each MW of output
    lost_load_value: 1         # its penalty for a MWh of shortfall
  mg2: {<<: *microgrid, bus: 23}
  mg3: {<<: *microgrid, bus: 24}
  mg4: {<<: *microgrid, bus: 26}
  mg5: {<<: *microgrid, bus: 29}
  mg6: {<<: *microgrid, bus: 30}
  gen1: &thermal {kind: generator, bus: 1, capacity: 80, quadratic_cost: 0.5, reserve_cost: 15}
  gen2: {<<: *thermal, bus: 2, capacity: 80}
  gen3: {<<: *thermal, bus: 22, capacity: 50}
  gen4: {<<: *thermal, bus: 27, capacity: 55}
  gen5: {<<: *thermal, bus: 23, capacity: 30}
  gen6: {<<: *thermal, bus: 13, capacity: 40}

equilibrium:
  rounds: 200                  # drawn days in a check
  first_check: 20
  check_every: 500
