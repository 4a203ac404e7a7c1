# The same duopoly, paid its bids. Its only equilibrium is mixed: each firm draws its bid b from
# F(b) = 2 (1 - 50 / b) between 50 and 100, and earns 3,000.
extends: duopoly.yaml
market: {pricing: pay_as_bid}
