"""Day-ahead energy and reserve for all periods at once, with commitment, blocks and storage."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...agents.actions import ActionField
from ...agents.strategies.base import Entrant
from ...clearing.auction import AuctionResult
from ...clearing.dispatcher import Transfers
from ...clearing.joint import ReserveOffers
from ...clearing.offers import Cleared
from ...clearing.rules import ClearingRule, Grid, ZonalClearing, by_bus
from ...clearing.whole_day.areas import Areas
from ...clearing.whole_day.days import SolvedDays
from ...clearing.whole_day.model import Caps, DayModel, Horizon
from ...clearing.whole_day.terms import DayOffers, DayResult, ReserveTerms, Solving
from ...core.arrays import Floats, Ints
from ...core.parts import Shortcut
from .day import Day, Schedule
from .energy import Energy
from .outlook import Outlook, clear_worlds
from .reserve import Reserve
from .settlements import Settlement
from .ties import Ties

_START_MARKUP = "start_markup"


class DayDesign(NamedTuple):
    """What the programs of a market's day have in common."""

    grid: Grid
    ties: Ties
    outlook: Outlook
    horizon: Horizon
    caps: Caps
    solving: Solving

    def on_the_lines(self) -> Areas:
        buses = self.grid.load_rows.shape[1]
        lines = Transfers.of(self.grid.network)
        is_limited = np.isfinite(lines.limit)
        return Areas(
            buses, Transfers._make(each[is_limited] for each in lines) if buses > 1 else None
        )


class WholeDayEnergy(Energy):
    """The clearing rule only says where the prices are: at buses, or in zones."""

    couples_periods = True
    shortcuts = Shortcut.NONE

    def __init__(
        self,
        rule: ClearingRule,
        settlement: Settlement,
        demand: Floats,
        agent_bus: Ints,
        design: DayDesign,
        reserve: Reserve | None,
    ) -> None:
        super().__init__(rule, settlement, demand, agent_bus)
        self._design, self._reserve, grid = design, reserve, design.grid
        self._zones = rule.zones_in(grid) if isinstance(rule, ZonalClearing) else None
        areas, node = design.on_the_lines(), grid.bus
        if zones := self._zones:
            areas, node = Areas(len(zones.names), links=zones.borders), zones.of_bus[grid.bus]
        bidders = design.ties.bidders(node, design.ties.couplings)
        model = DayModel(bidders, areas, design.horizon, design.caps)
        self._days = SolvedDays(model, design.solving)
        self._start_fields: dict[str, ActionField] = {}

    def allow_start_markups(self, agents: Collection[str], most: float) -> None:
        """Of those agents, the ones whose units have start-up costs get the field."""
        ties, field = self._design.ties, ActionField(_START_MARKUP, (0.0, most / 2, most))
        for place, unit in ties.couplings.units.items():
            if most and unit.start_costs[-1] and ties.owners[place] in agents:
                self._start_fields[ties.owners[place]] = field

    def fields(self, agent: Entrant) -> list[ActionField]:
        return [self._start_fields[agent.name]] if agent.name in self._start_fields else []

    def _clear(self, bids: Mapping[str, Floats], day: Day) -> Cleared:
        ties, outlook, zones = self._design.ties, self._design.outlook, self._zones
        if ties.has_ramps:
            day.book = ties.within_ramps(day.book, day)
        days = outlook.days(bids, day)
        load = outlook.joined([each.load for each in days])
        offers = DayOffers(
            book=outlook.book([each.book for each in days]),
            demand=zones.total(load) if zones else load,
            morning=ties.morning(day),
            start_factor=outlook.joined([start_factor(bids, day)] * len(days)),
            reserve=self._reserve_terms(bids, days),
        )
        results = clear_worlds(self._days, offers, day, range(len(load)), "dispatch")
        ties.follow(day, Schedule._make(by_world(results, name) for name in Schedule._fields))
        if self._reserve and offers.reserve:
            self._note_reserve(day, self._reserve, offers.reserve.offers, results)
        cleared = Cleared._make(by_world(results, name) for name in Cleared._fields)
        return by_bus(cleared, zones, day.load) if zones else cleared

    def _reserve_terms(self, bids: Mapping[str, Floats], days: list[Day]) -> ReserveTerms | None:
        if (reserve := self._reserve) is None:
            return None
        joined = self._design.outlook.joined
        offers = [reserve.offers_beside_energy(bids, each) for each in days]
        need = joined([reserve.need_on(each) for each in days])
        return ReserveTerms(ReserveOffers._make(map(joined, zip(*offers, strict=True))), need)

    def _note_reserve(
        self, day: Day, reserve: Reserve, offers: ReserveOffers, results: list[DayResult]
    ) -> None:
        floor = reserve.auction.price_floor
        price = np.maximum(by_world(results, "reserve_price"), floor)
        price = np.where(reserve.need_on(day) > 0.0, price, floor)
        award, shortage = by_world(results, "reserve"), by_world(results, "reserve_shortage")
        todays = ReserveOffers._make(each[:, : self.rulebook.periods] for each in offers)
        reserve.note_sales(day, todays, AuctionResult(price, award, shortage))


def start_factor(bids: Mapping[str, Floats], day: Day) -> Floats:
    """By asset: so many times its cost, a start is offered at."""
    if _START_MARKUP not in bids:
        return np.ones(day.book.high.shape)
    return 1.0 + day.assets.of_owners(bids[_START_MARKUP])


def by_world(results: Sequence[DayResult], name: str) -> np.ndarray:
    return np.array([getattr(each, name) for each in results])
