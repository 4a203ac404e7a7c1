"""Which design a market has: a whole day cleared at once, and a redispatch. And their parts."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

from ....agents.assets.base import Asset
from ....agents.assets.blocks import Blocks
from ....agents.assets.stores import BiddingStores, ClearedStores
from ....agents.assets.units import Units
from ....agents.rulebook import Rulebook
from ....agents.strategies.markup import markup_field
from ....clearing.rules import Grid
from ....clearing.whole_day.model import Caps, Horizon
from ....clearing.whole_day.terms import AFTER_ALL_OFFERS
from ....errors import InputError
from ...stages.day_redispatch import DayRedispatch
from ...stages.offering import Offering
from ...stages.outlook import Outlook
from ...stages.redispatch import MARKUP, PeriodRedispatch, Redispatching
from ...stages.ties import Ties
from ...stages.whole_day import DayDesign
from .rules import ClearingSpec, NodalRules, WholeDayRules

_MOST_COMPILED_ZONES = 12
_REDISPATCH_LEVELS = 6
BEYOND_SHEDDING = 2 * AFTER_ALL_OFFERS  # from the cost of shedding load to `Rulebook.last_resort`


def whole_day_of(rules: NodalRules, assets: Sequence[Asset]) -> WholeDayRules | None:
    """It is on where the scenario says so, and where nothing else can clear it."""
    tied = next((each for each in assets if each.type in (Units, Blocks)), None)
    is_zonal = rules.network and rules.clearing_name == "zonal"
    reason = tied and f"{tied.label} is a {'unit' if tied.type is Units else 'block'}"
    if is_zonal and len(rules.zones or ()) > _MOST_COMPILED_ZONES:
        reason = f"there are over {_MOST_COMPILED_ZONES} zones"
    whole_day = rules.whole_day or WholeDayRules(enabled=bool(reason))
    if whole_day.enabled:
        _check_whole_day(rules, whole_day, assets, reason or "market.whole_day is on")
        return whole_day
    if reason:
        raise InputError(f"market.whole_day: cannot be off, as {reason}.")
    if rules.clearing_name != "nodal" and rules.reserve.enabled and rules.reserve.joint:
        raise InputError(
            f"market.reserve.joint: with {rules.clearing_name} clearing, it needs "
            "`market.whole_day: true`."
        )
    return None


def cleared_with_the_day(asset: Asset) -> Asset:
    return replace(asset, type=ClearedStores) if asset.type is BiddingStores else asset


def day_design(
    rules: NodalRules,
    whole_day: WholeDayRules,
    rulebook: Rulebook,
    grid: Grid,
    ties: Ties,
    offering: Offering,
    is_dated: bool,
) -> DayDesign:
    look_ahead = math.ceil(whole_day.look_ahead_hours / rulebook.period_hours - 1e-9)
    reserve_cap = rules.reserve.price_cap if rules.reserve.enabled else None
    return DayDesign(
        grid=grid,
        ties=ties,
        outlook=Outlook(offering, ties, look_ahead, is_dated),
        horizon=Horizon(rulebook.periods, rulebook.period_hours, look_ahead),
        caps=Caps(rulebook.price_cap, rulebook.last_resort - BEYOND_SHEDDING, reserve_cap),
        solving=whole_day.solving,
    )


def redispatch_of(
    rules: NodalRules,
    rulebook: Rulebook,
    grid: Grid,
    design: DayDesign | None,
    bidders: Collection[str],
) -> Redispatching | None:
    if rules.redispatch is None or not rules.redispatch.enabled:
        return None
    field = None
    if rules.redispatch.paid == "bids":
        field = markup_field(MARKUP, rulebook, rules.redispatch.most_markup, _REDISPATCH_LEVELS)
    if design:
        return DayRedispatch(design, field, bidders)
    return PeriodRedispatch(grid, field, bidders)


def _check_whole_day(
    rules: NodalRules, whole_day: WholeDayRules, assets: Sequence[Asset], reason: str
) -> None:
    because = f"The whole day is cleared at once, as {reason}."
    if rules.clearing_name not in ClearingSpec.bundled:
        raise InputError(f"market.clearing: cannot be a rule of your own. {because}")
    if rules.real_time.enabled:
        raise InputError(
            f"market.real_time: keeps no limits between periods, so switch it off. {because}"
        )
    if whole_day.prices == "relaxed" and any(each.type is Blocks for each in assets):
        raise InputError(
            "market.whole_day.prices: at relaxed prices, a block could be accepted at a loss. "
            "Use fixed."
        )
