"""RLlib's PPO with a policy for each alliance. Needs torch and `pip install "ray[rllib]"`.

By default it only runs RLlib's check of the environment, which does not start Ray. Training, with
`--iterations`, starts Ray, and Gridagora's tests do not cover it.
"""

import argparse

from ray.rllib.algorithms.ppo import PPOConfig
from ray.rllib.env.wrappers.pettingzoo_env import ParallelPettingZooEnv
from ray.rllib.utils.pre_checks.env import check_multiagent_environments
from ray.tune.registry import register_env

import gridagora as ga

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--scenario", default="dva-noon")
parser.add_argument("--iterations", type=int, default=0, help="of training, 1,000 days each")
parser.add_argument("--seed", type=int, default=0)
args = parser.parse_args()


def make_env(config):
    # No option `seed`: it would give all of RLlib's copies the same weather.
    return ParallelPettingZooEnv(ga.parallel_env(config["scenario"]))


env = make_env({"scenario": args.scenario})
check_multiagent_environments(env)
agents = sorted(env.possible_agents)
print(f"RLlib's check passed for {', '.join(agents)}")

if args.iterations:
    register_env("gridagora", make_env)
    algorithm = (
        PPOConfig()
        .environment("gridagora", env_config={"scenario": args.scenario})
        .env_runners(num_env_runners=0)
        .multi_agent(policies=set(agents), policy_mapping_fn=lambda agent, *_, **__: agent)
        .training(gamma=0.0, train_batch_size_per_learner=1000)  # a bid earns on its own day only
        .debugging(seed=args.seed)
        .build_algo()
    )
    print(f"seed {args.seed}\niteration  total profit an episode, while exploring")
    for iteration in range(1, args.iterations + 1):
        reward = algorithm.train()["env_runners"]["episode_return_mean"]
        print(f"{iteration:9}  {reward / env.par_env.reward_scale:10.1f}")
    algorithm.stop()
