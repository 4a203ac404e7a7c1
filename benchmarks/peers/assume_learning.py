"""ASSUME's MATD3 on a case of an input folder, and then every bid of its trained actors."""

import shutil
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import numpy as np
import torch
from assume import World
from assume.common.utils import set_random_seed
from assume.reinforcement_learning.learning_role import Learning
from assume.reinforcement_learning.tensorboard_logger import TensorBoardLogger
from assume.scenario.loader_csv import load_scenario_folder, run_learning, setup_world
from exchange import serve


@contextmanager
def without_logs():
    """Training reads back only the rewards of its validation episodes, so no more is stored."""
    write = Learning.write_rl_params_to_output

    def write_if_validating(role, cache):
        if role.learning_config.evaluation_mode:
            write(role, cache)

    with (
        mock.patch.object(Learning, "write_rl_params_to_output", write_if_validating),
        mock.patch.object(Learning, "write_rl_grad_params_to_output", lambda *_, **__: None),
        mock.patch.object(TensorBoardLogger, "update_tensorboard", lambda _: None),
    ):
        yield


def play(world, actors, learners):
    """One run without noise. Bids are [hour, unit, step], cheapest first, and padded with NaN."""
    world.scenario_data["config"]["learning_config"]["trained_policies_load_path"] = actors
    setup_world(world, terminate_learning=True)
    (operator,) = world.market_operators.values()
    (market,) = operator.roles
    units = {}
    for owner in world.unit_operators.values():
        units |= owner.units
    orders, clear = {}, market.clear

    def recording(book, products):
        cleared = clear(book, products)
        for order in book:
            step = [float(order[key]) for key in ("price", "volume", "accepted_volume")]
            orders.setdefault((order["start_time"], order["unit_id"]), []).append(step)
        return cleared

    market.clear = recording
    world.run()

    prices = {hour["product_start"]: hour["max_price"] for hour in market.results}
    hours, names = sorted(prices), sorted(units)
    steps = np.full((len(hours), len(names), max(map(len, orders.values())), 3), np.nan)
    for (hour, name), own in orders.items():
        steps[hours.index(hour), names.index(name), : len(own)] = sorted(own)
    award = np.nansum(steps[..., 2], axis=-1)
    profit = np.zeros((len(hours), len(learners)))
    for row, hour in enumerate(hours):
        for column, name in enumerate(learners):
            sold = award[row, names.index(name)]
            cost = units[name].calculate_marginal_cost(hour, sold)
            profit[row, column] = sold * (prices[hour] - cost)
    return {
        "time": np.array(hours, "datetime64[s]"),
        "units": names,
        "bid_price": steps[..., 0],
        "bid_mw": steps[..., 1],
        "award": award,
        "price": [prices[hour] for hour in hours],
        "profit": profit,
    }


def train_and_play(folder, case, episodes, seed):
    start = time.process_time()
    # Validation needs a database. A file is the only kind that all its connections share.
    world = World(database_uri=f"sqlite:///{folder / 'rewards.db'}", log_level="ERROR")
    load_scenario_folder(world, str(folder.parent), folder.name, case)
    settings = world.learning_role.learning_config
    if episodes:
        world.scenario_data["config"]["learning_config"]["training_episodes"] = episodes
        setup_world(world)
        settings = world.learning_role.learning_config
    learners = list(world.learning_role.rl_strats)
    # A seed in config.yaml would also turn on torch's slower deterministic mode.
    set_random_seed(seed, torch_deterministic=False)
    with without_logs():
        run_learning(world)
    answer = {
        "seconds": time.process_time() - start,
        "episodes": settings.training_episodes,
        "max_bid_price": settings.max_bid_price,
        "learners": learners,
    }
    world.db_uri = ""
    # ASSUME itself goes on with the last actors, but also keeps those that validated best.
    for kind, name in (("last", "last_policies"), ("best", "avg_reward_eval_policies")):
        played = play(world, f"{settings.trained_policies_save_path}/{name}", learners)
        answer |= {f"{kind}_{key}": value for key, value in played.items()}
    return answer


def solve(case):
    torch.set_num_threads(1)
    if not case:
        torch.optim.AdamW([torch.zeros(1, requires_grad=True)])  # finishes torch's lazy imports
        return {}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "inputs")  # ASSUME stores its actors among its inputs
        shutil.copytree(str(case["folder"]), folder, copy_function=shutil.copyfile)
        folder.chmod(0o755)
        return train_and_play(folder, str(case["case"]), int(case["episodes"]), int(case["seed"]))


if __name__ == "__main__":
    serve(solve)
