"""A price-taking battery's best cycle as a linear program."""

import numpy as np
from scipy.optimize import linprog


def best_cyclic_profit(prices, power, max_energy, efficiency, cost, hours=1.0):
    """The variables are each period's charge, discharge and closing energy."""
    prices, each = np.asarray(prices, float), np.eye(len(prices))
    change = each - np.roll(each, 1, axis=0)
    balance = np.hstack([-hours * efficiency * each, hours / efficiency * each, change])
    costs = hours * np.concatenate([prices + cost, cost - prices, 0 * prices])
    bounds = [(0, most) for most in np.repeat([power, power, max_energy], len(prices))]
    return -linprog(costs, A_eq=balance, b_eq=0 * prices, bounds=bounds).fun
