# Two bidding zones on six buses, and a redispatch on the real lines (docs/zones.md). Wind in the
# north cannot all reach the load in the south. Every figure here is synthetic.
format_version: 1
name: zonal
description: Two bidding zones with a transfer limit, and redispatch on the real lines, 6 buses
currency: €
days: 1000
network:
  name: two zones
  buses: [[1, 20], [2, 40], [3, 40], [4, 30], [5, 40], [6, 30]]   # number, and share of the load
  lines:                       # from, to, reactance, MW, phase shift
    - [1, 2, 0.1, 160, 0]
    - [1, 3, 0.1, 160, 0]
    - [2, 3, 0.1, 200, 0]
    - [2, 4, 0.2, 150, 0]
    - [3, 5, 0.2, 150, 0]
    - [4, 5, 0.1, 250, 0]
    - [4, 6, 0.1, 250, 0]
    - [5, 6, 0.1, 250, 0]

market:
  clearing: zonal              # or nodal, or single_price
  zones:
    north: {buses: [1, 2, 3], demand: {synthetic: load, days: 4, scale: 300}}
    south: {buses: [4, 5, 6], demand: {synthetic: load, days: 4, seed: 1, scale: 600}}
  borders: {north-south: 240}
  redispatch: {paid: cost}     # or bids
  energy: {price_floor: 0, price_cap: 150}
  price_levels: 16
  shares: [1.0]

policy: regret_matching

agents:
  wind: {kind: renewable, bus: 1, capacity: 550, strategy: at_cost, policy: truthful,
         availability: {synthetic: wind, days: 4, seed: 2}}
  lignite: {kind: generator, bus: 2, capacity: 300, linear_cost: 25}
  coal: {kind: generator, bus: 3, capacity: 300, linear_cost: 35}
  gas: {kind: generator, bus: 4, capacity: 250, linear_cost: 55}
  old_gas: {kind: generator, bus: 5, capacity: 250, linear_cost: 65}
  turbines: {kind: generator, bus: 6, capacity: 300, linear_cost: 90}
