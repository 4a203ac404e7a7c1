"""A policy of your own: bid a little under yesterday's price.

Run this file, or: gridagora run dva --set agents.vpp1.policy=examples/custom_policy.py:Undercut
"""

import gridagora as ga


class Undercut(ga.Policy):
    def __init__(self, margin: float = 10.0):
        self.margin = margin

    def act(self, obs):
        action = self.truthful_action()  # [world, period, field]
        action[..., self.action_space.index("price")] = obs["last_price"] - self.margin
        return action


if __name__ == "__main__":
    ga.check_policy(Undercut)
    result = ga.run("dva", seed=0, days=250, overrides={"agents.vpp1.policy": Undercut})
    print("seed 0:", result)
    print(result.profits[["agent", "profit"]].round(2).to_string(index=False))
