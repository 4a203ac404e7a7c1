# Two batteries trade between cheap and dear hours, and narrow that spread. All figures are made up.
periods: 6
demand: [40, 30, 50, 90, 110, 70]
market: {energy: {price_cap: 100}, price_tick: 10, shares: [1]}
agents:
  base: {kind: generator, capacity: 130, linear_cost: 10, quadratic_cost: 0.3, strategy: at_cost}
  east: &site {kind: microgrid, batteries: {store: {power: 15, max_energy: 30}}}
  west: *site
equilibrium: {rounds: 128, max_rounds: 128}
