"""Days a second in the multi-agent vector environment, by the number of worlds. One core.

All five agents are controlled and bid at random. The last column is the share of a step that is
spent in the compiled energy clearing.
"""

import cProfile
import pstats
import time

import numpy as np

import gridagora as ga

SECONDS = 3.0


def measure(scenario, worlds):
    envs = ga.parallel_vector_env(scenario, num_envs=worlds, days=10**9)
    envs.reset(seed=0)
    rng, size = np.random.default_rng(0), envs.action_space(envs.agents[0]).shape
    days = rng.uniform(-1, 1, (20, len(envs.agents), worlds, *size)).astype(np.float32)
    actions = [dict(zip(envs.agents, day, strict=True)) for day in days]

    def play():
        start = time.perf_counter()
        for day in actions:
            envs.step(day)
        return (time.perf_counter() - start) / len(actions)

    with cProfile.Profile() as warm_up:
        envs.step(actions[0])
        warm_up.clear()
        play()
    calls = pstats.Stats(warm_up).get_stats_profile().func_profiles
    clearing = sum(calls[n].cumtime for n in ("clear_flat_rows", "clear_rows") if n in calls)
    times = [play()]
    while sum(times) * len(actions) < SECONDS:
        times.append(play())
    return np.median(times), clearing / len(actions)


def main():
    print("scenario  worlds  steps/s  world-steps/s  µs a world  of one world  in clearing")
    for scenario in ("dva", "dva-noon"):
        alone = None
        for worlds in (1, 64, 1024):
            step, clearing = measure(scenario, worlds)
            alone = alone or step
            print(
                f"{scenario:9}{worlds:7}{1 / step:9,.0f}{worlds / step:15,.0f}"
                f"{step / worlds * 1e6:12.2f}{step / worlds / alone:14.3f}{clearing / step:13.0%}"
            )


if __name__ == "__main__":
    main()
