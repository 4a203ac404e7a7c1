# The increase-decrease game on two buses, as docs/zones.md works it by hand. All figures are made up.
periods: 1
days: 3000
network:
  buses: [[1, 0], [2, 100]]      # number, and MW of load
  lines: [[1, 2, 0.1, 60, 0]]    # from, to, reactance, MW, phase shift
market:
  clearing: single_price
  redispatch: {paid: bids, most_markup: 30}
  energy: {price_floor: 0, price_cap: 100}
  price_tick: 10
  shares: [1]
policy: regret_matching
agents:
  wind: {kind: generator, bus: 1, capacity: 60, linear_cost: 0, strategy: at_cost}
  north: {kind: generator, bus: 1, capacity: 30, linear_cost: 40}
  south: {kind: generator, bus: 2, capacity: 100, linear_cost: 30, strategy: at_cost}
