# Fabra, von der Fehr and Harbord's duopoly under a uniform price. At an equilibrium one firm bids
# the cap and earns 3,000, and the other bids at most 50 and earns 6,000.
periods: 1
demand: 90
market: {energy: {price_cap: 100}, shares: [1]}
agents:
  first: {kind: generator, capacity: 60, linear_cost: 0}
  second: {kind: generator, capacity: 60, linear_cost: 0}
equilibrium: {rounds: 1000, max_rounds: 1000}
