"""Our `ppo` against Stable-Baselines3's, for one alliance of `dva` whose rivals bid their costs.

Each trains on one thread until its frozen policy earns 95% of the best response's profit. The
clock stops while that is tested. Then two runs of `dva-deep` train side by side, for their speed.
"""

import argparse
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
import tables
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import DummyVecEnv

import gridagora as ga
from gridagora.scenarios.building import Blueprint

AGENT, GOAL, TEST_DAYS, SEEDS = "vpp1", 0.95, 256, range(3)
MOST_SECONDS = 60.0
RIVALS = {"policy": "truthful"}
FOR_A_DAY_GAME = {"gamma": 0.0, "n_steps": 128, "batch_size": 256, "learning_rate": 1e-3}
TIMED_DAYS = 200


def model_with(policy, seed):
    overrides = RIVALS | {f"agents.{AGENT}.policy": policy}
    return Blueprint.load("dva", overrides, seed=seed).build_for_learning()


def frozen_profit(model):
    loop, place = model.loop.frozen_copy(), [each.name for each in model.agents].index(AGENT)
    return np.mean([loop.step().profit[0, :, place].sum() for _ in range(TEST_DAYS)])


def best_profit():
    model = model_with("best_response", seed=0)
    for _ in range(300):
        model.loop.step()
    return np.mean([(model.loop.step(), frozen_profit(model))[1] for _ in range(16)])


def ours(seed):
    """A function that trains a little, and one that tests."""
    model = model_with("ppo", seed)
    return lambda: [model.loop.step() for _ in range(10)], partial(frozen_profit, model)


def theirs(seed, copies, **options):
    envs = DummyVecEnv([partial(ga.gym_env, "dva", AGENT, overrides=RIVALS)] * copies)
    model = PPO("MlpPolicy", envs, seed=seed, **options)
    worlds = ga.gym_vector_env("dva", AGENT, num_envs=TEST_DAYS, overrides=RIVALS)

    def test():
        observations, _ = worlds.reset(seed=seed)
        for _ in range(2):  # the first day has no yesterday to see
            actions, _ = model.predict(observations, deterministic=True)
            observations, *_, infos = worlds.step(actions)
        return infos["profit"].mean()

    return partial(model.learn, 2048, reset_num_timesteps=False), test


def race(make, seed, best):
    """The CPU seconds until the goal or the limit, and the share of the best profit then."""
    train, test = make(seed)
    seconds = share = 0.0
    while share < GOAL and seconds < MOST_SECONDS:
        start = time.process_time()
        train()
        seconds += time.process_time() - start
        share = test() / best
    return seconds, share


def agent_days_a_second(seed):
    loop = Blueprint.load("dva-deep", seed=seed).build_for_learning().loop
    loop.step()
    start = time.perf_counter()
    for _ in range(TIMED_DAYS):
        loop.step()
    return TIMED_DAYS * loop.worlds * len(loop.market.agents) / (time.perf_counter() - start)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="put the table into deep-rl.md")
    options = parser.parse_args()
    torch.set_num_threads(1)
    best = best_profit()
    learners = {
        "Our `ppo`": ours,
        "Stable-Baselines3, its defaults": partial(theirs, copies=1),
        "The same with no discount, 16 copies and larger steps": partial(
            theirs, copies=16, **FOR_A_DAY_GAME
        ),
    }
    rows = [["Learner", "CPU until 95%", "Share of the best profit then"], ["---"] * 3]
    for name, make in learners.items():
        make(0)[0]()  # so that imports and compiling are not timed
        seconds, shares = zip(*(race(make, seed, best) for seed in SEEDS), strict=True)
        median, share = statistics.median(seconds), statistics.median(shares)
        took = tables.duration(median) if median < MOST_SECONDS else f"over {MOST_SECONDS:g} s"
        rows.append([name, took, f"{share:.1%}"])
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        speed = sum(pool.map(agent_days_a_second, range(2)))
    notes = (
        f"The best response earns {best:,.0f} RMB a day. Two runs of `dva-deep` on two cores train "
        f"on {tables.figure(speed)} agent-days a second together, which are "
        f"{tables.figure(24 * speed)} hourly agent-steps."
    )
    text = "\n\n".join(["\n".join(map(tables._line, rows)), notes, tables._machine()])
    print(text)
    if options.write:
        tables.PAGE = tables.PAGE.with_name("deep-rl.md")
        tables._replace_between("speed", text)


if __name__ == "__main__":
    main()
