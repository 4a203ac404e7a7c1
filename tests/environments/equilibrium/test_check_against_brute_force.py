"""The check against a blind search that only plays the market, on small random nodal markets."""

from typing import NamedTuple

import numpy as np
import pytest

import gridagora as ga

from support import fixed, model_of

TOLERANCE = 0.01  # of the market's stake
SETTLING_DAYS = 120  # after which a battery's timetable repeats itself
TRADES = ("energy", "retail", "reserve", "balancing", "carbon_sales", "carbon_purchases")
KINDS = ("plant", "owner", "cdg", "vpp", "vmg", "wind", "consumer", "battery")
KIND_CHANCES = (0.27, 0.15, 0.08, 0.08, 0.08, 0.1, 0.08, 0.16)


class RandomScenario:
    """Every day of its calendar is certain, and every agent repeats one random legal bid."""

    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        self.periods, self.days = int(self.rng.integers(1, 5)), int(self.rng.integers(1, 3))
        self.has_slopes, self.has_network = self.chance(0.4), self.chance(0.3)

    def chance(self, probability):
        return bool(self.rng.random() < probability)

    def number(self, low, high):
        return round(float(self.rng.uniform(low, high)), 2)

    def series(self, low, high):
        return [self.number(low, high) for _ in range(self.days * self.periods)]

    def several(self, make, fewest, most):
        return {f"n{place}": make() for place in range(self.rng.integers(fewest, most + 1))}

    def bus(self):
        return {"bus": int(self.rng.integers(1, 3))} if self.has_network else {}

    def ramp(self):
        return {"ramp": self.number(2, 15)} if self.chance(0.2) else {}

    def unit(self):
        return {
            "capacity": self.number(10, 50),
            "linear_cost": self.number(0, 60),
            "quadratic_cost": self.number(0, 0.3) * self.has_slopes,
            "emission_factor": self.number(0, 1),
        }

    def plant(self):
        standby = self.number(0, 5) * self.chance(0.3)
        return self.unit() | self.bus() | self.ramp() | {"reserve_cost": standby}

    def battery(self):
        return {
            "power": self.number(2, 20),
            "max_energy": self.number(3, 40),
            "efficiency": float(self.rng.choice([1.0, 0.9, 0.8])),
            "cost": self.number(0, 2),
        }

    def agent(self, kind):
        quota = {"quota": self.number(1, 25)}
        if kind == "plant":
            return {"kind": "generator"} | self.plant() | quota
        if kind == "owner":
            return {"kind": "generator", "units": self.several(self.plant, 2, 3)} | quota
        if kind == "wind":
            weather = {"forecast": self.series(5, 30), "actual": self.series(0, 30)}
            return {"kind": "wind", "capacity": 30} | weather | self.bus()
        if kind == "consumer":
            wants = {"load": self.series(5, 30), "value": self.number(30, 120)}
            return {"kind": "consumer"} | wants | self.bus()
        if kind == "battery":
            units = self.several(self.unit, 0, 1)
            site = {"load": 0, "units": units, "batteries": self.several(self.battery, 1, 2)}
            return {"kind": "microgrid"} | site | self.bus()
        alliance = {"kind": kind, "units": self.several(self.unit, 1, 2)}
        if kind != "cdg":
            alliance["renewables"] = {"sun": self.series(0, 20)}
        if kind == "vmg":
            flexible = {"curtailable_share": 0.3, "curtailment_cost": self.number(20, 90)}
            alliance |= {"load": self.series(5, 40)} | flexible
        return alliance | self.ramp() | self.bus() | quota

    def market(self):
        market = {
            "energy": {"price_cap": 100},
            "pricing": "pay_as_bid" if self.chance(0.3) else "uniform",
            "price_tick": [None, None, 0.5, 5][self.rng.integers(4)],
            "shares": [[1], [1, 0.7, 0.4], [1, 0.5, 0]][self.rng.integers(3)],
        }
        if self.chance(0.5):
            need = {"requirement": self.series(1, 20), "capacity_share": self.number(0.1, 0.6)}
            market["reserve"] = {"price_cap": 50, "joint": self.chance(0.5)} | need
        if self.chance(0.35):
            market["carbon"] = {"price_cap": 40}
        if self.chance(0.3):
            market["real_time"] = {"imbalance": "two_price" if self.chance(0.5) else "one_price"}
        return market

    def draw(self):
        kinds = ["plant", *self.rng.choice(KINDS, self.rng.integers(1, 4), p=KIND_CHANCES)]
        scenario = {
            "periods": self.periods,
            "days": SETTLING_DAYS,
            "demand": self.series(3, 25 * len(kinds)),
            "market": self.market(),
            "agents": {f"{kind}{place}": self.agent(kind) for place, kind in enumerate(kinds)},
            "equilibrium": {"rounds": 2},
        }
        if self.has_network:
            line = [1, 2, 0.1, self.number(2, 20), 0]
            scenario["network"] = {"buses": [[1, 1], [2, 3]], "lines": [line]}
        for agent in model_of(scenario).market.agents:
            bids = {
                field.name: [self.number(field.low, field.high) for _ in range(self.periods)]
                for field in agent.grid.fields
            }
            scenario["agents"][agent.name]["policy"] = fixed(**bids)
        return scenario


def settled_days(model):
    """The outcome of each calendar day, once play repeats itself."""
    outcomes = [model.loop.step() for _ in range(SETTLING_DAYS)]
    return outcomes[-model.market.calendar_days :]


def stake_of(days):
    profit = np.mean([day.profit[0].sum(axis=0) for day in days], axis=0)
    turnover = sum(np.abs(day.items.get(item, 0)).sum() for day in days for item in TRADES)
    return max(np.abs(profit).sum(), 0.1 * turnover / len(days))


class BruteForce:
    """Random plans of one agent, bred for profit. Plans are [plan, day, period, field]."""

    def __init__(self, market, days, agent):
        self.market, self.days, self.agent = market, days, agent
        fields = market.agents[agent].grid.fields
        self.rows = [market.fields.index(field.name) for field in fields]
        self.low, self.high, self.tick = np.transpose([(f.low, f.high, f.tick) for f in fields])
        bids = np.stack([day.bids[self.rows, 0] for day in days]).transpose(3, 0, 2, 1)
        self.everyones_bids, self.played = bids, bids[agent]
        self.rng = np.random.default_rng(agent)

    def legal(self, plans):
        ticks = np.round((plans - self.low) / np.maximum(self.tick, 1e-9))
        snapped = np.where(self.tick > 0, self.low + self.tick * ticks, plans)
        return snapped.clip(self.low, self.high)

    def play(self, plans, passes):
        """The last pass's profit, [plan, day, period], and the MWh that it took from storage."""
        first_world = np.zeros(len(plans), int)
        stored = self.days[0].conditions.take(first_world).given.get("state")
        for _ in range(1 if stored is None else passes):
            profits, stored_before = [], stored
            for today, day in enumerate(self.days):
                bids, conditions = day.bids.take(first_world, 1), day.conditions.take(first_world)
                bids[self.rows, :, :, self.agent] = plans[:, today].transpose(2, 0, 1)
                if stored is not None:
                    conditions = conditions._replace(given=conditions.given | {"state": stored})
                outcome = self.market.play(bids, conditions)
                profits.append(outcome.profit[..., self.agent])
                stored = None if stored is None else outcome.day.state[:, -1].copy()
        taken = 0 if stored is None else np.maximum(stored_before - stored, 0).sum(axis=1)
        return np.stack(profits, axis=1), taken

    def mutants(self, parents, count):
        """Some numbers of a parent go anywhere, to an end, beside a rival's, or a little aside."""
        rng, span = self.rng, self.high - self.low
        plans = parents[rng.integers(len(parents), size=count)]
        shape = plans.shape
        rivals = self.everyones_bids[rng.integers(len(self.everyones_bids), size=count)]
        step = np.maximum(self.tick, 1e-6 * span)
        moves = [
            rng.uniform(self.low, self.high, shape),
            np.where(rng.random(shape) < 0.5, self.low, self.high),
            rivals + step * rng.integers(-1, 2, shape),
            plans + span * rng.normal(size=shape) * 10 ** rng.uniform(-4, -0.5, shape),
            plans + span * rng.normal(size=(count, 1, 1, shape[-1])) * 0.03,
        ]
        kind = rng.choice(len(moves), (count, 1, 1, shape[-1]), p=(0.3, 0.15, 0.15, 0.3, 0.1))
        moved = np.choose(kind, moves)
        is_moved = rng.random(shape) < rng.choice([0.05, 0.2, 0.5, 1], (count, 1, 1, 1))
        return self.legal(np.where(is_moved, moved, plans))

    def best_of_each_period(self):
        best = self.played[None]
        for count in (4000, 2000, *[300] * 10):
            plans = np.concatenate([best, self.mutants(best, count)])
            ranking = np.argsort(-self.play(plans, 1)[0], axis=0, kind="stable")
            best = np.take_along_axis(plans, ranking[:8, ..., None], axis=0)
        return best[:1]

    def best_whole_plans(self, best):
        """Emptying a battery is no steady profit, so what is taken from it costs dear."""
        for count in (1000, *[200] * 50):
            plans = np.concatenate([best, self.mutants(best, count)])
            profit, taken = self.play(plans, 3)
            best = plans[np.argsort(100 * taken - profit.sum(axis=(1, 2)), kind="stable")[:6]]
        return best

    def gain(self):
        plans = np.concatenate([self.played[None], self.best_of_each_period()])
        if self.market.traits.couples_periods or self.market.assets.carrying_state:
            plans = np.concatenate([plans, self.best_whole_plans(plans)])
        profit, taken = self.play(plans, SETTLING_DAYS)
        daily = profit.sum(axis=2).mean(axis=1) - 100 * taken
        self.best = plans[daily.argmax()]
        return daily.max() - daily[0]


class Comparison(NamedTuple):
    reported: np.ndarray  # [agent]
    found: np.ndarray
    stake: float


def compare(scenario):
    model = model_of(scenario)
    market, days = model.market, settled_days(model)
    reported = ga.run(scenario).gains.groupby("agent", sort=False)["gain"].sum()
    found = [BruteForce(market, days, agent).gain() for agent in range(len(market.agents))]
    return Comparison(reported.to_numpy(), np.array(found), stake_of(days))


QUICK_SEEDS = (0, 1, 3, 5, 14, 15, 18, 22)
RIVALS_BATTERY_TIES_THE_PERIODS = 106
SEEDS = [
    seed if seed in QUICK_SEEDS else pytest.param(seed, marks=pytest.mark.slow)
    for seed in (*range(60), RIVALS_BATTERY_TIES_THE_PERIODS)
]


@pytest.mark.parametrize("seed", SEEDS)
def test_brute_force_finds_no_more_than_the_check_reports(seed):
    """What the check finds for one agent does not make up for what it misses for another."""
    reported, found, stake = compare(RandomScenario(seed).draw())
    assert np.maximum(found - reported, 0).sum() <= TOLERANCE * stake


def test_the_quick_markets_have_every_feature():
    drawn = [RandomScenario(seed) for seed in QUICK_SEEDS]
    scenarios = [each.draw() for each in drawn]
    markets = {key for scenario in scenarios for key in scenario["market"]}
    agents = [agent for scenario in scenarios for agent in scenario["agents"].values()]
    assert {"reserve", "carbon", "real_time"} <= markets
    assert {"batteries", "ramp", "units"} <= {key for agent in agents for key in agent}
    assert any(each.has_slopes for each in drawn)
    assert any(each.has_network for each in drawn)
