"""Five alliances bid at random for one episode of the PettingZoo environment."""

import time

import gridagora as ga

SEED = 0

env = ga.parallel_env("dva")
observations, infos = env.reset(seed=SEED)
for index, agent in enumerate(env.agents):
    env.action_space(agent).seed(SEED + index)

profit, days, start = dict.fromkeys(env.agents, 0.0), 0, time.perf_counter()
while env.agents:
    actions = {agent: env.action_space(agent).sample() for agent in env.agents}
    observations, rewards, terminations, truncations, infos = env.step(actions)
    days += 1
    for agent, info in infos.items():
        profit[agent] += info["profit"]

print(
    f"seed {SEED}: {days} days, {days / (time.perf_counter() - start):.0f} a second with start-up"
)
for agent, total in profit.items():
    print(f"{agent:5} {total / days:9.2f} RMB a day")
