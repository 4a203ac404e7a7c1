"""Who pays whom in a day."""

import copy
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ..core.arrays import Floats, filled
from ..errors import InputError, suggest

OTHER_PARTIES = CONSUMERS, RETAILER, OPERATOR = "consumers", "retailer", "operator"
"""In the accounts they follow the agents. A DSO is both the retailer and the operator."""
_MEMBERS = AGENTS, ASSETS = "agents", "assets"


class Ledger:
    """Amounts are given for an hour, and kept for a period. They are positive when received."""

    def __init__(
        self,
        by_agent: tuple[int, ...],
        hours: float = 1.0,
        assets: int = 0,
        owners_total: Callable[[Floats], Floats] = np.asarray,
    ) -> None:
        """`by_agent` is (worlds, periods, agents). `owners_total` adds up assets' amounts."""
        self._by_agent, self._hours = by_agent, hours
        self._shapes, self._owners_total = _shapes_by_party(by_agent, assets), owners_total
        self.items: dict[str, Floats] = {}
        """The parts of each agent's profit so far, [world, period, agent]."""
        self._payments: list[tuple[str, str, str, Floats]] = []

    def pay(self, item: str, payer: str, payee: str, amount: Floats) -> None:
        """One of the two may be "agents" or "assets", whose `amount` is [world, period, each].

        Between other parties it is [world, period].
        """
        if payer in _MEMBERS:
            payer, payee, amount = payee, payer, -np.asarray(amount)
        shape = self._shapes.get(payee)
        if shape is None or payer not in OTHER_PARTIES:
            raise InputError(_wrong_parties(item, payer, payee))
        if getattr(amount, "shape", None) != shape:
            amount = filled(amount, shape, item)
        if payee == ASSETS:
            amount = self._owners_total(amount)
        if self._hours != 1:
            amount = self._hours * amount
        self._payments.append((item, payer, payee, amount))
        if payee in _MEMBERS:
            self.items[item] = self.items[item] + amount if item in self.items else amount

    def book(self, item: str, amount: Floats) -> None:
        """Agents' income from outside the market, or if negative their cost, such as fuel."""
        amount = amount if self._hours == 1 else self._hours * amount
        self.items[item] = self.items[item] + amount if item in self.items else amount

    def profit(self) -> Floats:
        first, second, *others = self.items.values()
        profit = first + second
        for amounts in others:
            profit += amounts
        return profit

    @property
    def paid_items(self) -> list[str]:
        """Those that pass between parties."""
        return list(dict.fromkeys(item for item, _, _, _ in self._payments))

    def accounts(self) -> dict[str, Floats]:
        """What each party receives, by item: [world, period, party]."""
        worlds, periods, agents = self._by_agent
        shape = (worlds, periods, agents + len(OTHER_PARTIES))
        accounts = {item: np.zeros(shape) for item in self.paid_items}
        for item, payer, payee, amount in self._payments:
            if payee in OTHER_PARTIES:
                accounts[item][..., agents + OTHER_PARTIES.index(payee)] += amount
            else:
                accounts[item][..., :agents] += amount
                amount = amount.sum(axis=-1)
            accounts[item][..., agents + OTHER_PARTIES.index(payer)] -= amount
        return accounts

    def copy(self) -> "Ledger":
        other = copy.copy(self)
        other.items, other._payments = dict(self.items), list(self._payments)
        return other


@lru_cache(maxsize=64)
def _shapes_by_party(by_agent: tuple[int, ...], assets: int) -> dict[str, tuple[int, ...]]:
    """Of the amounts that each can be paid."""
    worlds, periods, _ = by_agent
    shapes: dict[str, tuple[int, ...]] = dict.fromkeys(OTHER_PARTIES, (worlds, periods))
    return shapes | {AGENTS: by_agent, ASSETS: (worlds, periods, assets)}


def _wrong_parties(item: str, payer: str, payee: str) -> str:
    known = (*OTHER_PARTIES, AGENTS, ASSETS)
    for party in (payer, payee):
        if party not in known:
            return f"{item}: the ledger has no party '{party}'. {suggest(str(party), known)}"
    return f"{item}: agents pay each other through the operator, in two payments."
