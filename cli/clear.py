"""`gridagora clear`: one least-cost dispatch of a MATPOWER case."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from ..clearing.market import clear_market
from ..errors import InputError
from ..grid.formats.matpower import read_network
from ..grid.network import Network
from .terminal import compile_notice, console, figure, print_table

_AT_LIMIT = 1e-6  # MW
_UNLIMITED = 1e7  # MW, for a generator whose limit is infinite


def clear_case(case: Path, price_cap: float, as_json: bool, unusable: list[str]) -> None:
    """`unusable` are the given flags that only a commitment case takes."""
    network = read_network(str(case))
    if unusable:
        raise InputError(
            f"{unusable[0]} is for commitment cases. {case} is a network, whose one hour is "
            f"solved exactly. Leave out {' and '.join(unusable)}."
        )
    with compile_notice():
        report = dispatch_report(network, price_cap)
    if as_json:
        print(json.dumps(report, indent=2))
    else:
        _print_report(network, report)


def dispatch_report(network: Network, price_cap: float) -> dict[str, Any]:
    """The energy part of every price is the slack bus's price; the rest is congestion."""
    offers = network.offers()
    stand_in = min(_UNLIMITED, 10 * np.abs(network.load).sum() + 1)
    low, high = (
        np.nan_to_num(each, posinf=stand_in, neginf=-stand_in)
        for each in (offers.min_quantity, offers.quantity)
    )
    try:
        out = clear_market(
            offers.price, high, network.load, network, offers.bus, offers.slope, low, price_cap
        )
    except InputError as error:
        raise InputError(f"{network.name}: {error}") from None

    buses = [str(bus) for bus in network.bus_ids]
    energy_price = float(out.price[network.bus_index(network.slack_bus)])
    output = np.bincount(offers.generator, out.award)
    bus_of = dict(zip(offers.generator.tolist(), offers.bus.tolist(), strict=True))
    binding = np.flatnonzero(np.abs(out.flow) >= network.limit - _AT_LIMIT)
    return {
        "cost": float(out.cost) + offers.fixed_cost,
        "price": dict(zip(buses, out.price.tolist(), strict=True)),
        "energy_price": energy_price,
        "congestion_price": dict(zip(buses, (out.price - energy_price).tolist(), strict=True)),
        "dispatch": [{"generator": n, "bus": bus, "mw": output[n]} for n, bus in bus_of.items()],
        "shortage": {bus: mw for bus, mw in zip(buses, out.shortage.tolist(), strict=True) if mw},
        "flow": dict(zip(network.line_names, out.flow.tolist(), strict=True)),
        "binding_lines": [network.line_names[line] for line in binding],
    }


def _print_report(network: Network, report: dict[str, Any]) -> None:
    rows = [(str(u["generator"]), str(u["bus"]), figure(u["mw"], 3)) for u in report["dispatch"]]
    print_table("Dispatch", ["generator", "bus", "MW"], rows)
    energy, congestion = report["energy_price"], report["congestion_price"]
    parts = [
        (bus, figure(price, 3), figure(energy, 3), figure(congestion[bus], 3))
        for bus, price in report["price"].items()
    ]
    print_table("Prices, $/MWh", ["bus", "price", "energy", "congestion"], parts)
    if report["binding_lines"]:
        flows = [(line, figure(report["flow"][line], 3)) for line in report["binding_lines"]]
        print_table("Binding lines", ["line", "flow, MW"], flows)
    else:
        console.print("\nNo line is at its limit.")
    prices = report["price"].values()
    console.print(
        f"\n{network.name}: {network.load.sum():.3f} MW of load cost {report['cost']:.2f} $/h. "
        f"Prices run from {min(prices):.3f} to {max(prices):.3f} $/MWh.",
        style="bold",
    )
    if report["shortage"]:
        shed = sum(report["shortage"].values())
        console.print(
            f"{shed:.3f} MW could not be served; the cost has it at the price cap.", style="yellow"
        )
