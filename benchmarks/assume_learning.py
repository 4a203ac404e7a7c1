"""Our learners against ASSUME's MATD3, on its example_02b: profit, CPU time and NashConv.

FOLDER is that example's input folder. ASSUME's 100 episodes take about ten minutes.
"""

import argparse
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import tables
import yaml
from comparison import Unavailable
from peer_process import ask_peer
from threadpoolctl import threadpool_limits

import gridagora as ga
from gridagora.errors import InputError
from gridagora.experiments.runs.running import simulate
from gridagora.experiments.runs.world_groups import PreparedRun
from gridagora.scenarios.building import Blueprint
from gridagora.scenarios.importers.assume import import_assume

CASE = "base"
POLICY = "ppo"  # a name, or a mapping with options
DAYS = 465  # of learning; 31 are one of ASSUME's episodes
PASSES = 64  # through the calendar in the check; with few, random bids overstate NashConv
SAME = 0.005  # EUR/MWh
ACTORS = {"last": "last actors", "best": "best in validation"}
HEADER = [
    "Bids",
    "Learners' profit, EUR",
    "Mean price",
    "CPU of training",
    "NashConv, EUR a day",
    "Its share",
    "CPU of the check",
]


class Outcome(NamedTuple):
    profit: float  # of all learners, in the hours that ASSUME clears
    prices: pd.Series  # in those hours
    nash_conv: float  # of the learners alone, a day
    share: float  # of their absolute profits, or of a tenth of their turnover if that is more
    training: float  # CPU seconds
    check: float


class TwoSteps(ga.Strategy):
    """The bid of ASSUME's learners: a price for the minimum output, and one for the rest."""

    couples_periods = False

    def __init__(self, minimum: float):
        self.minimum = minimum

    def fields(self, agent):
        levels = np.linspace(self.rulebook.price_floor, self.rulebook.price_cap, 21)
        cost = agent.nameplates[0].mean_cost
        return [ga.ActionField(name, levels, truthful=cost) for name in ("low_price", "price")]

    def offer(self, action, steps, day):
        price = np.where(steps.high <= self.minimum, action["low_price"], action["price"])
        return ga.Terms(price=price, share=1.0)


class Replay(ga.Policy):
    """Makes `bids`, an action for each period of the calendar. None stands for the cost."""

    def __init__(self, bids: list):
        self.bids = bids

    def start(self):
        self.by_day = np.array(self.bids, float).reshape(-1, *self.action_space.shape)

    def act(self, obs):
        today = self.by_day[obs.day % len(self.by_day)]
        return np.where(np.isnan(today), self.truthful_action(), today)


class Case:
    """The imported scenario, made into the game that ASSUME's learners play."""

    def __init__(self, folder, answer):
        self.learners = answer["learners"].tolist()
        self.hours = pd.DatetimeIndex(answer["last_time"], tz="UTC")
        self.settings = settings = import_assume(folder, CASE).settings
        self.calendar = pd.date_range(
            settings["start"], settings["end"], freq="h", inclusive="left", tz="UTC"
        )
        self.calendar_days = len(self.calendar) // settings["periods"]

        # ASSUME rewards each plant for its own profit, whoever operates it.
        self.plants = {
            name: owner["assets"].pop(name)
            for owner in settings["agents"].values()
            for name in self.learners
            if name in owner.get("assets", ())
        }
        self.costs = {
            name: marginal_cost(plant, settings["market"]) for name, plant in self.plants.items()
        }
        # Its actors bid all their capacity, at plus or minus this price at most.
        most = float(answer["max_bid_price"])
        settings["market"] |= {"energy": {"price_floor": -most, "price_cap": most}, "shares": [1]}

    def run(self, learners, days, passes, seed):
        """The only check follows the last day, so the days before cost what they do without it."""
        rounds = passes * self.calendar_days
        check = {"check": True, "stop": False, "first_check": days, "check_every": days}
        check |= {"rounds": rounds, "max_rounds": rounds}
        agents = self.settings["agents"] | learners
        start = time.process_time()
        scenario = self.settings | {"agents": agents, "equilibrium": check}
        blueprint = Blueprint.load(scenario, days=days, seed=seed)
        run = PreparedRun.of(blueprint, workers=1)
        (model,) = run.models
        untimed_check, marks = model.check, []

        def timed_check():
            marks.append(time.process_time())
            untimed_check()
            marks.append(time.process_time())

        model.check = timed_check
        result = simulate(run, workers=1)
        if result.summary["interrupted"]:
            raise KeyboardInterrupt
        check_start, check_end = marks
        return Outcome(*self._figures(result), check_start - start, check_end - check_start)

    def _figures(self, result):
        profits, gains = (
            table[table["agent"].isin(self.learners)] for table in (result.profits, result.gains)
        )
        prices = result.tables["dated_markets"].set_index("time")["energy_price"]
        # The days' profits hold the first hour too, for which ASSUME has no auction.
        sales = result.tables["dated_dispatch"]
        extra = sales[sales["owner"].isin(self.learners) & ~sales["time"].isin(self.hours)]
        margin = extra["time"].map(prices) - extra["owner"].astype(str).map(self.costs)
        profit = profits["profit"].sum() * self.calendar_days - (margin * extra["mw"]).sum()
        nash_conv = gains["gain"].sum()
        # As in the check, since bids at cost may earn nothing.
        stake = max(profits["profit"].abs().sum(), 0.1 * profits["energy"].abs().sum())
        return profit, prices[self.hours], nash_conv, nash_conv / stake

    def learn(self, policy, days, passes, seed):
        """Each plant names one price for all its capacity."""
        learners = {
            name: {
                "kind": "generator",
                "capacity": plant["capacity"],
                "linear_cost": self.costs[name],
                "policy": policy,
            }
            for name, plant in self.plants.items()
        }
        self.run(learners, 2, 1, seed)  # so that imports and compiling are not timed
        return self.run(learners, days, passes, seed)

    def replay(self, units, bid_price, bid_mw):
        """Each plant is two assets here. With one price, a few hours would clear far higher."""
        learners = {}
        for name, plant in self.plants.items():
            unit = units.tolist().index(name)
            minimum, rest = bid_mw[0, unit].tolist()
            bids = dict(zip(self.hours, bid_price[:, unit].tolist(), strict=True))
            learners[name] = {
                "kind": "owner",
                "assets": {
                    f"{name}_minimum": plant | {"capacity": minimum},
                    f"{name}_rest": plant | {"capacity": rest},
                },
                "strategy": {"name": TwoSteps, "minimum": minimum},
                "policy": {
                    "name": Replay,
                    "bids": [bids.get(hour, [None, None]) for hour in self.calendar],
                },
            }
        return self.run(learners, self.calendar_days, 1, 0)


def marginal_cost(plant, market):
    fuel = market["fuels"][plant["fuel"]] + market["co2_price"] * plant["emission_factor"]
    return fuel / plant["efficiency"] + plant["variable_cost"]


def assume_answer(folder, episodes, seed, kept):
    """The file `kept` saves a second training."""
    asked = {"case": CASE, "episodes": episodes or 0, "seed": seed}
    if kept and kept.exists():
        with np.load(kept) as stored:
            answer = dict(stored)
        if answer["asked"] != str(asked):
            raise SystemExit(f"{kept} holds the answer to {answer['asked']}, not to {asked}.")
        return answer
    answer = ask_peer("assume_learning.py", asked | {"folder": str(folder.resolve())}, warm_up={})
    if kept:
        with kept.open("wb") as file:
            np.savez(file, asked=str(asked), **answer)
    return answer


def row(name, outcome):
    return [
        name,
        f"{outcome.profit:,.0f}",
        f"{outcome.prices.mean():.2f}",
        tables.duration(outcome.training) if outcome.training else "",
        f"{outcome.nash_conv:,.0f}",
        f"{outcome.share:.1%}",
        tables.duration(outcome.check),
    ]


def assume_row(case, answer, kind):
    """The row, of which only NashConv is from the replay, and how close the replay is."""
    replayed = case.replay(*(answer[f"{kind}_{key}"] for key in ("units", "bid_price", "bid_mw")))
    own = replayed._replace(
        profit=answer[f"{kind}_profit"].sum(),
        prices=pd.Series(answer[f"{kind}_price"], case.hours),
        training=float(answer["seconds"]),
    )
    gap = (replayed.prices - own.prices).abs()
    remark = (
        f"Replay of the {ACTORS[kind]}: {(gap <= SAME).sum()} of {len(gap)} prices are equal, the "
        f"mean gap is {gap.mean():.3f} EUR/MWh, and the profit is {replayed.profit:,.0f} "
        f"({replayed.profit / own.profit - 1:+.2%})."
    )
    return row(f"ASSUME's MATD3, {answer['episodes']} episodes, {ACTORS[kind]}", own), remark


def compare(options):
    answer = assume_answer(options.folder, options.episodes, options.seed, options.keep)
    case = Case(options.folder, answer)
    truthful = case.learn("truthful", case.calendar_days, 1, options.seed)
    theirs, remarks = zip(*(assume_row(case, answer, kind) for kind in ACTORS), strict=True)
    ours = case.learn(options.policy, options.days, options.passes, options.seed)
    name = options.policy["name"] if isinstance(options.policy, dict) else options.policy
    rows = [
        HEADER,
        ["---"] * len(HEADER),
        *theirs,
        row(f"Our `{name}`, {options.days:,} days", ours),
        row("Truthful", truthful._replace(training=0.0)),
    ]
    ratio = f"ASSUME trains {tables.figure(answer['seconds'] / ours.training)} times as long."
    notes = "\n".join([*remarks, ratio])
    return "\n\n".join(["\n".join(map(tables._line, rows)), notes, tables._machine()])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder", metavar="FOLDER", type=Path)
    add("--episodes", type=int, help="of ASSUME's training, at least 10; by default the case's")
    add("--policy", type=yaml.safe_load, default=POLICY, help="a name, or {name: ..., option: ...}")
    add("--days", type=int, default=DAYS, help="of our training")
    add("--passes", type=int, default=PASSES, help="through the calendar, in our policy's check")
    add("--seed", type=int, default=0, help="of both sides")
    add("--keep", type=Path, metavar="FILE", help="keeps ASSUME's answer for reuse")
    add("--write", action="store_true", help="put the table into deep-rl.md")
    options = parser.parse_args()
    tables.PAGE = tables.PAGE.with_name("deep-rl.md")
    if not (options.folder / "config.yaml").is_file():
        parser.error(f"{options.folder} has no config.yaml")
    if options.episodes is not None and options.episodes < 10:
        parser.error("ASSUME needs 10 episodes: five to explore, and five before it validates")
    if options.write and not tables.PAGE.is_file():
        parser.error(f"--write needs {tables.PAGE}")
    try:
        with threadpool_limits(1):
            text = compare(options)
    except (Unavailable, InputError) as error:
        raise SystemExit(f"Not measured: {error}") from None
    print(text)
    if options.write:
        tables._replace_between("assume", text)


if __name__ == "__main__":
    main()
