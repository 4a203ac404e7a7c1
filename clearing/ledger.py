"""Who pays whom. Amounts are [world, period, party] and positive when received."""

from collections.abc import Mapping

import numpy as np

from ..core.arrays import Floats

OTHER_PARTIES = ("consumers", "retailer", "operator")
"""They follow the agents. A DSO is both the retailer and the operator."""


def close_ledger(
    agents: Mapping[str, Floats], wholesale_bills: Mapping[str, Floats], consumers_bill: Floats
) -> dict[str, Floats]:
    """Add the other parties to the agents' payments, item by item.

    The retailer buys all demand at nodal prices, for `wholesale_bills` by item. It sells that on,
    to the consumers for `consumers_bill` and to agents under their item "retail". The operator is
    the other side of every market, so its energy surplus is the congestion rent.
    """
    ledger = {}
    for item, amounts in agents.items():
        consumers, retailer, operator = np.zeros((3, *consumers_bill.shape))
        if item == "retail":
            consumers, retailer = -consumers_bill, consumers_bill - amounts.sum(axis=-1)
        else:
            retailer -= wholesale_bills.get(item, 0.0)
            operator = -retailer - amounts.sum(axis=-1)
        others = np.stack([consumers, retailer, operator], axis=-1)
        ledger[item] = np.concatenate([amounts, others], axis=-1)
    return ledger
