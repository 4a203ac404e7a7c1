# Every kind of agent in one nodal market, each under another policy: day-ahead energy and reserve
# cleared together, real-time redispatch and a carbon auction (docs/markets.md). The operator tunes
# how much reserve it buys. The network is the IEEE 30-bus system; all else is synthetic.
format_version: 1
name: mixed
description: Every kind of agent in one nodal market with reserve, real time and carbon, 30 buses
currency: $
days: 500
network: ieee30                # `--set market.network=false` clears all on one bus
demand: {synthetic: load, days: 7, scale: 210}

market:
  pricing: uniform             # or pay_as_bid
  energy: {price_floor: 0, price_cap: 120}
  price_levels: 9              # on the learners' grid
  shares: [1.0, 0.7]
  reserve:
    joint: true                # false clears it after energy
    price_floor: 0
    price_cap: 40
    capacity_share: 0.3
    load_change_factor: 0
    share_of_renewables: 0.3   # the need, before the operator's margin
    max_margin: 3
  real_time: {imbalance: one_price}   # or two_price
  carbon: {price_floor: 5, price_cap: 45, quota_scale: 1}
  uncertainty: true
  lost_load_value: 1000

operator:
  policy: {name: bayesian, trials: 12, trial_days: 14}

agents:
  utility:                     # one owner's plants, offered in steps above its bid
    kind: generator
    policy: ml_wolf_phc
    quota: 60
    units:
      coal: {bus: 1, capacity: 80, linear_cost: 22, reserve_cost: 2, emission_factor: 0.9}
      gas: {bus: 2, capacity: 60, linear_cost: 38, reserve_cost: 2, emission_factor: 0.4}
  gas: {kind: generator, bus: 22, policy: q_learning, quota: 15,
        capacity: 50, linear_cost: 32, quadratic_cost: 0.1, reserve_cost: 3, emission_factor: 0.4}
  peaker: {kind: generator, bus: 27, policy: {name: bayesian, fields: [price], trial_days: 7},
           capacity: 55, linear_cost: 60, reserve_cost: 6, emission_factor: 0.6}
  wind: {kind: wind, bus: 13, policy: cpf, capacity: 50,
         forecast: {synthetic: wind, days: 7, seed: 7, scale: 50}}
  solar: {kind: solar, bus: 23, policy: truthful, capacity: 40,
          forecast: {synthetic: pv, days: 7, seed: 7, scale: 40}}
  microgrid:
    kind: microgrid
    bus: 21
    policy: wolf_phc
    load: {synthetic: load, days: 7, seed: 1, scale: 6}
    units: {engine: {capacity: 5, linear_cost: 45, emission_factor: 0.6}}
    batteries: {battery: {power: 5, max_energy: 20, cost: 2}}
    pv: {roofs: {capacity: 6, forecast: {synthetic: pv, days: 7, seed: 7, scale: 6}}}
  alliance:
    kind: vpp
    bus: 30
    policy: random
    quota: 3
    units: {chp: {capacity: 8, linear_cost: 28, emission_factor: 0.3}}
    renewables: {wind: {synthetic: wind, days: 7, seed: 1, scale: 8}}
  aggregator: {kind: demand_response, bus: 8, policy: best_response,
               capacity: 12, linear_cost: 50, quadratic_cost: 1}
  smelter: {kind: consumer, bus: 7, policy: {name: fixed, price: 75}, load: 10, value: 75}

equilibrium:
  rounds: 14
  max_rounds: 450              # a round replays nine agents through two nodal clearings
  first_check: 5000
  check_every: 5000
