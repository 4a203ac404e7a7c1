"""The published test systems that ship with the package, read from `cases/`."""

from functools import cache
from importlib.resources import files

import numpy as np
from ruamel.yaml import YAML

from ..errors import InputError, suggest
from .network import CaseOffers, Network

BUNDLED_NETWORKS = ("ieee30", "ieee33", "rts24")


@cache
def bundled_network(name: str) -> Network:
    """One of `BUNDLED_NETWORKS`."""
    if name not in BUNDLED_NETWORKS:
        raise InputError(f"No network '{name}' is bundled. {suggest(name, BUNDLED_NETWORKS)}")
    case = YAML(typ="safe").load((files(__package__) / "cases" / f"{name}.yaml").read_text("utf-8"))
    bus_ids = np.arange(1, case["buses"] + 1)
    line_from, line_to, reactance, limit = np.array(case["lines"]).T
    bus, min_output, max_output, price = np.array(case["generators"]).T
    return Network(
        name=name,
        bus_ids=bus_ids,
        load=np.array([case["loads"].get(each, 0) for each in bus_ids]) * case["load_unit_mw"],
        line_from=line_from,
        line_to=line_to,
        reactance=reactance / case["base_impedance"],
        limit=limit,
        base_mva=float(case["base_mva"]),
        slack_bus=case["slack_bus"],
        generators=CaseOffers(
            generator=np.arange(1, bus.size + 1),
            bus=bus,
            price=price,
            slope=2.0 * np.array(case.get("quadratic_costs", np.zeros(bus.size))),
            min_quantity=min_output,
            quantity=max_output,
        ),
    )
