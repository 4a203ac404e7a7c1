"""The one day loop. Runs, equilibrium checks, RL environments and batches all step it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..agents.actions import Decision, Delegation
from ..agents.observation import Observation
from ..agents.participant import Participant
from ..agents.policies.base import Policy
from ..core.arrays import Floats, Ints, keep_freed_memory
from ..core.streams import Streams
from .bids import BidForm
from .market import Market
from .operating import OperatorDesk
from .outcome import Chance, Conditions, Outcome, Record


class _Seat(NamedTuple):
    """What one policy object drives: an agent, or a team with that agent first."""

    agent: Participant
    members: Ints
    form: BidForm
    streams: Streams


class DayLoop:
    """A sequence of days in several worlds: observe, act, play the market, learn."""

    def __init__(
        self, market: Market, streams: Streams, day: int = 0, yesterday: Outcome | None = None
    ) -> None:
        """`streams` has one stream for each world."""
        keep_freed_memory()
        self.market, self.streams, self.yesterday = market, streams, yesterday
        self.worlds, self.day = streams.keys.size, day
        self.forms = [BidForm(agent, market.fields, [i]) for i, agent in enumerate(market.agents)]
        self.frozen: set[str] = set()  # agents whose policies neither explore nor learn
        # Streams go by an agent's name, so that the order of agents changes nothing.
        names = [agent.name for agent in market.agents]
        self._chance = streams.child("common"), streams.child("weather").children(names)
        self._desk = market.operator and OperatorDesk(market.operator, streams.child("operator"))
        keys = streams.child("policy").children(names).keys.T
        self._seats = [
            _Seat(
                market.agents[team[0]],
                np.array(team, np.int64),
                self.forms[team[0]].at(team),
                replace(streams, keys=keys[list(team)].ravel()),
            )
            for team in market.teams
        ]
        self._observe()

    def step(self, actions: Mapping[str, ArrayLike | Decision] | None = None) -> Outcome:
        """Play a day. Agents named in `actions` bid those, and their policies sit the day out."""
        market, observations = self.market, self._observations
        bids = self.default_bids()
        chosen: dict[int, Any] = {}
        delegating = []
        assert actions is None or len(self._seats) == len(market.agents), "a team bids as one"
        for index, (agent, members, form, _) in enumerate(self._seats):
            if actions is not None and agent.name in actions:
                form.fill(bids, actions[agent.name])
            else:
                agent.policy.frozen = agent.name in self.frozen
                chosen[index] = agent.policy.act(observations[index])
                if isinstance(chosen[index], Delegation):
                    delegating.append(members)
                else:
                    form.fill(bids, chosen[index])

        chance = Chance(*self._chance, self.day)
        conditions = market.draw(self._calendar_day(), chance, self.yesterday)
        for members in delegating:
            conditions.given["delegated"][:, members] = True
        if self._desk:
            settings = self._desk.choose(self.day, "operator" in self.frozen)
            conditions = conditions._replace(given={**conditions.given, "operator": settings})
        outcome = self.yesterday = market.play(bids, conditions)
        self.day += 1
        self._observe()
        for index, action in chosen.items():
            policy, members = self._seats[index].agent.policy, self._seats[index].members
            if not policy.frozen and type(policy).learn is not Policy.learn:
                by_member = outcome.utility.transpose(2, 0, 1).take(members, axis=0)
                reward = by_member.reshape(-1, market.periods)
                policy.learn(observations[index], action, reward, self._observations[index])
        if self._desk and "operator" not in self.frozen:
            self._desk.learn(self.day, outcome)
        return outcome

    def default_bids(self) -> Floats:
        market = self.market
        bids = np.empty((len(market.fields), self.worlds, market.periods, len(market.agents)))
        bids[...] = market.default_bids[:, None, None, :]
        return bids

    def frozen_copy(self, streams: Streams | None = None) -> "DayLoop":
        """Goes on from yesterday on streams of its own, with nobody exploring or learning."""
        streams = streams or self.streams.child(f"check {self.day}")
        copy = DayLoop(self.market, streams, self.day, self.yesterday)
        copy.freeze()
        return copy

    def freeze(self) -> None:
        self.frozen = {"operator", *(agent.name for agent in self.market.agents)}

    def go_on_from(self, day: int, bids: Floats, conditions: Conditions) -> None:
        """As if `day` days had been played, the last of them with those bids and conditions."""
        self.day, self.yesterday = day, self.market.play(bids, conditions)
        self._observe()
        if self._desk:
            self._desk.recall(self.yesterday)

    def forget_yesterday(self) -> None:
        self.yesterday = None
        self._observe()

    def _calendar_day(self) -> int:
        return self.day % self.market.calendar_days

    def _observe(self) -> None:
        market, yesterday = self.market, self.yesterday
        self.fields = market.observe(self._calendar_day(), yesterday)
        self._observations, record = [], None
        played = (yesterday.bids, yesterday.conditions.weather) if yesterday else None
        for agent, members, form, streams in self._seats:
            what_if, shape = None, (self.worlds * members.size, market.periods)
            if yesterday is not None and agent.policy.optimiser:
                record = record or Record(yesterday.bids, yesterday.conditions)
                what_if = market.replay_of(int(members[0]), form, record)
            self._observations.append(
                Observation(self.fields, members, shape, self.day, streams, what_if, played)
            )
