"""What a dispatch really does: the feeder's exact power flow, costs and broken limits."""

import numpy as np

from ....clearing.feeder_flow import FeederFlow, power_flow
from ....core.arrays import Floats
from .site import Bids, Site, SiteDispatch

_LEEWAY = 0.01  # of a limit on power or current, and of the band of voltages


def flow_of(site: Site, dispatch: SiteDispatch, load: Floats) -> FeederFlow:
    """`load` is [..., period], like the dispatch."""
    active, reactive = (shares * load[..., None] for shares in site.load_shares)
    injection = -active
    for assets, power in (
        (site.units, dispatch.output),
        (site.batteries, dispatch.discharge - dispatch.charge),
        (site.renewables, dispatch.renewable),
    ):
        injection += np.einsum("...a,ab->...b", power, site.at_buses(assets))
    return power_flow(site.feeder, injection, -reactive)


def breach_of(site: Site, flow: FeederFlow) -> Floats:
    """[..., period]: how far limits are broken, in MW and per unit, summed.

    A plan's linear feeder is slightly off, so each limit has some leeway.
    """
    feeder, voltage = site.feeder, flow.voltage[..., 1:]
    low, high = feeder.voltage_min[1:], feeder.voltage_max[1:]
    off_band = np.maximum(low - voltage, voltage - high) - _LEEWAY * (high - low)
    overload = flow.current - (1 + _LEEWAY) * feeder.current_limit
    exchange = np.abs(flow.export) - (1 + _LEEWAY) * site.exchange_limit
    return off_band.clip(0.0).sum(axis=-1) + overload.clip(0.0).sum(axis=-1) + exchange.clip(0.0)


def costs_of(site: Site, dispatch: SiteDispatch, bids: Bids) -> dict[str, Floats]:
    """By item of profit, [..., period]."""
    units, batteries = site.units, site.batteries

    def total(*terms: tuple[Floats, Floats]) -> Floats:
        return np.sum([(power * cost).sum(axis=-1) for power, cost in terms], axis=0)

    return {
        "fuel": total((dispatch.output, units.cost), (dispatch.renewable, site.renewables.cost)),
        "wear": total(
            (dispatch.discharge, batteries.cost), (dispatch.charge, batteries.charging_cost)
        ),
        "standby": total(
            (bids.unit_reserve, units.reserve_cost), (bids.battery_reserve, batteries.reserve_cost)
        ),
    }
