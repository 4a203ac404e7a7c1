"""One PPO network bids for all alliances, through SuperSuit. Needs the extra `rl`."""

import argparse
import time
from functools import partial

import numpy as np
import supersuit
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.utils import set_random_seed
from stable_baselines3.common.vec_env import VecMonitor

import gridagora as ga

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--scenario", default="dva")
parser.add_argument("--steps", type=int, default=200_000, help="days times agents")
parser.add_argument("--copies", type=int, default=1, help="of the market, side by side")
parser.add_argument("--seed", type=int, default=0)
parser.add_argument("--days", type=int, default=500, help="that the baselines may learn")
args = parser.parse_args()
torch.set_num_threads(1)  # the network is too small to gain from more

set_random_seed(args.seed)
market = ga.parallel_env(args.scenario)
agents = market.possible_agents
env = supersuit.agent_indicator_v0(market)  # appends who is bidding, one-hot
env = supersuit.pettingzoo_env_to_vec_env_v1(env)
env = supersuit.concat_vec_envs_v1(env, args.copies, base_class="stable_baselines3")
# PPO cannot seed SuperSuit's copies, and the option `seed` would give them all the same weather.
# This gives them one seed after another. PPO's own resets then go on in those worlds.
env.venv.reset(seed=args.seed * args.copies)
env = VecMonitor(env)
# A bid earns on its own day only. With a discount, all agents' later exploration is just noise.
model = PPO("MlpPolicy", env, gamma=0.0)

print("   steps  total profit a day, while exploring")
start = time.perf_counter()
for part in range(1, 6):
    if (steps := part * args.steps // 5 - model.num_timesteps) <= 0:
        continue  # the last rollout went past this part
    model.learn(steps, reset_num_timesteps=False)
    reward = np.mean([episode["r"] / episode["l"] for episode in model.ep_info_buffer])
    print(f"{model.num_timesteps:8}  {reward * len(agents) / market.reward_scale:8.1f}")
print(f"seed {args.seed}: {model.num_timesteps / (time.perf_counter() - start):.0f} steps a second")


def bid(indicator, observation):
    return model.predict(np.append(observation, indicator), deterministic=True)


table = ga.evaluate(
    args.scenario,
    {agent: partial(bid, row) for agent, row in zip(agents, np.eye(len(agents)), strict=True)},
    baselines=["random", "truthful", "best_response"],
    days=args.days,
    seed=args.seed,
)
columns = ["total_profit", "mean_energy_price", "nash_conv", "nash_conv_share"]
print(table[columns].round(3).to_string())
