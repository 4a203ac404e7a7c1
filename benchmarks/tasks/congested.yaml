# Three plants on a ring, whose weakest line is full in the busy hours. All figures are made up.
periods: 4
demand: [60, 90, 120, 150]
network:
  buses: [[1, 0], [2, 20], [3, 80]]
  lines: [[1, 2, 0.1, 100, 0], [2, 3, 0.1, 100, 0], [1, 3, 0.1, 50, 0]]
market: {energy: {price_cap: 100}, price_tick: 5, shares: [1]}
agents:
  coal: {kind: generator, bus: 1, capacity: 100, linear_cost: 15}
  gas: {kind: generator, bus: 2, capacity: 80, linear_cost: 30}
  peaker: {kind: generator, bus: 3, capacity: 70, linear_cost: 45}
equilibrium: {rounds: 512, max_rounds: 512}
