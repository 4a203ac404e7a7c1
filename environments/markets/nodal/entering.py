"""The fields that each agent bids in the nodal market, and their places in the bids."""

from collections.abc import Sequence

import numpy as np

from ....agents.actions import ActionField
from ....agents.assets.storage import Storage
from ....agents.kinds.base import AssetOwner
from ....agents.strategies.base import Entrant, listed_fields
from ....core.arrays import Floats
from ....errors import InputError
from ...stages.base import Stage
from .engine import Engine
from .rules import NodalRules


def enter(agents: Sequence[AssetOwner], engine: Engine, rules: NodalRules) -> Floats:
    """Give the agents their actions. Returns the bids for what they do not choose, [field, 1]."""
    defaults = {
        "price": rules.energy.price_floor,
        "share": max(rules.shares),
        "reserve_price": rules.reserve.price_floor,
        "carbon_price": rules.carbon.price_floor,
    }
    assets, storage = engine.assets, engine.assets.of_type(Storage)
    first_assets = np.searchsorted(assets.owner, np.arange(len(agents) + 1))
    for index, agent in enumerate(agents):
        nameplates = assets.nameplates[first_assets[index] : first_assets[index + 1]]
        entrant = Entrant(agent.name, agent.kind, agent.quota, nameplates)
        try:
            fields = _fields_of(entrant, engine.stages)
        except InputError as error:
            raise InputError(f"agents.{agent.name}: {error}") from None
        agent.set_actions(fields, assets.periods)
        agent.market_demand, agent.period_hours = engine.demand, engine.rulebook.period_hours
        if storage and index in storage.places.owner:
            agent.batteries = storage.owned_by(index)
        for field in fields:
            defaults.setdefault(field.name, field.truthful_value)
    engine.fields = tuple(defaults)
    engine.bids_no_price = np.flatnonzero(["price" not in a.action_space.names for a in agents])
    return np.array(list(defaults.values()), np.float64)[:, None]


def _fields_of(agent: Entrant, stages: Sequence[Stage]) -> list[ActionField]:
    fields: dict[str, ActionField] = {}
    for stage in stages:
        for field in listed_fields(stage, stage.fields(agent)):
            if field.name in fields:
                raise InputError(f"two of its fields are named '{field.name}'. Rename one.")
            fields[field.name] = field
    if not fields:
        raise InputError("its strategy gives it no field to choose.")
    return list(fields.values())
