"""Stable-Baselines3's PPO, untuned, learns to bid for one alliance. Needs the extra `rl`."""

import argparse
import time

import torch
from stable_baselines3 import PPO

import gridagora as ga

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--scenario", default="dva")
parser.add_argument("--agent", default="vpp1")
parser.add_argument("--steps", type=int, default=200_000)
parser.add_argument("--seed", type=int, default=0)
parser.add_argument("--days", type=int, default=500, help="that the baselines may learn")
args = parser.parse_args()
torch.set_num_threads(1)  # the network is too small to gain from more

# The rivals learn among themselves for a while, and then keep to what they have learned.
rivals = {"warmup_days": 4 * args.days, "rivals": "frozen"}
env = ga.gym_env(args.scenario, args.agent, **rivals)
model = PPO("MlpPolicy", env, seed=args.seed)

print("   steps  profit a day, while exploring")
start = time.perf_counter()
for part in range(1, 6):
    model.learn(max(part * args.steps // 5 - model.num_timesteps, 0), reset_num_timesteps=False)
    episodes = list(model.ep_info_buffer)[-20:]
    profit = sum(e["r"] for e in episodes) / sum(e["l"] for e in episodes) / env.reward_scale
    print(f"{model.num_timesteps:8}  {profit:8.1f}")
print(f"seed {args.seed}: {model.num_timesteps / (time.perf_counter() - start):.0f} steps a second")

table = ga.evaluate(
    args.scenario,
    {args.agent: lambda observation: model.predict(observation, deterministic=True)},
    baselines=["random", "truthful", "best_response"],
    days=args.days,
    seed=args.seed,
    **rivals,
)
columns = [f"profit_{args.agent}", f"gain_{args.agent}", "mean_energy_price", "nash_conv_share"]
print(table[columns].round(3).to_string())
