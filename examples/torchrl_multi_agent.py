"""TorchRL's multi-agent PPO bids for all alliances. Needs `pip install torchrl`."""

import argparse
import time
from functools import partial

import torch
from tensordict.nn import NormalParamExtractor, TensorDictModule
from torchrl.envs import ExplorationType, PettingZooWrapper
from torchrl.modules import MultiAgentMLP, ProbabilisticActor, TanhNormal
from torchrl.objectives import ClipPPOLoss

import gridagora as ga

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--scenario", default="dva-noon")
parser.add_argument("--updates", type=int, default=10)
parser.add_argument("--batch", type=int, default=100, help="days between updates")
parser.add_argument("--seed", type=int, default=0)
parser.add_argument("--days", type=int, default=500, help="that the baselines may learn")
args = parser.parse_args()
torch.set_num_threads(1)  # the networks are too small to gain from more
torch.manual_seed(args.seed)

# TorchRL learns an info's keys from reset(), so `flat_infos` brings profits and prices to it.
market = ga.parallel_env(args.scenario, days=args.batch, flat_infos=True)
agents = market.possible_agents
env = PettingZooWrapper(market, group_map={"agents": agents}, seed=args.seed)
(inputs,) = market.observation_space(agents[0]).shape
(outputs,) = market.action_space(agents[0]).shape
OBSERVATION = ("agents", "observation")

# Each agent has networks of its own. Only the critics see all agents' observations.
networks = partial(
    MultiAgentMLP, inputs, n_agents=len(agents), share_params=False, num_cells=[64, 64]
)
bidding = torch.nn.Sequential(networks(2 * outputs, centralized=False), NormalParamExtractor())
actor = ProbabilisticActor(
    TensorDictModule(bidding, [OBSERVATION], [("agents", "loc"), ("agents", "scale")]),
    in_keys={"loc": ("agents", "loc"), "scale": ("agents", "scale")},
    out_keys=[env.action_key],
    distribution_class=TanhNormal,  # between -1 and 1, like the actions
    default_interaction_type=ExplorationType.RANDOM,  # by default a rollout would not explore
    return_log_prob=True,
)
critic = TensorDictModule(networks(1, centralized=True), [OBSERVATION], [("agents", "value")])
loss = ClipPPOLoss(actor, critic, entropy_bonus=False)
loss.set_keys(
    action=env.action_key,
    value=("agents", "value"),
    advantage=("agents", "advantage"),
    value_target=("agents", "target"),
)
optimiser = torch.optim.Adam(loss.parameters(), lr=1e-3)

print("    days  total profit a day  mean price, while exploring")
start = time.perf_counter()
for update in range(1, args.updates + 1):
    with torch.no_grad():
        days = critic(env.rollout(args.batch, actor))
    # A bid earns on its own day only, so the day's reward is all that the critics must predict.
    days["agents", "target"] = days["next", "agents", "reward"]
    advantage = days["agents", "target"] - days["agents", "value"]
    days["agents", "advantage"] = (advantage - advantage.mean(0)) / (advantage.std(0) + 1e-8)
    for _ in range(8):
        losses = loss(days)
        optimiser.zero_grad()
        (losses["loss_objective"] + losses["loss_critic"]).backward()
        optimiser.step()
    if update == 1 or update % 2 == 0:
        info = days["next", "agents", "info"]
        profit, price = info["profit"].sum(dim=1).mean(), info["price"].mean()
        print(f"{update * args.batch:8}  {profit:18.1f}  {price:10.1f}")
speed = args.updates * args.batch / (time.perf_counter() - start)
print(f"seed {args.seed}: {speed:.0f} days a second")


@torch.no_grad()
def bid(index, observation):
    """The networks run together, but an agent's own reads only its row."""
    middle, _ = bidding(torch.tensor(observation).expand(len(agents), -1))
    return middle[index].tanh().numpy()


table = ga.evaluate(
    args.scenario,
    {agent: partial(bid, index) for index, agent in enumerate(agents)},
    baselines=["random", "truthful", "best_response"],
    days=args.days,
    seed=args.seed,
)
columns = ["total_profit", "mean_energy_price", "nash_conv", "nash_conv_share"]
print(table[columns].round(3).to_string())
