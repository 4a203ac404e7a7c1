"""Registers the Gymnasium environment: `gymnasium.make("gridagora.rl:Gridagora-v0")`."""

import gymnasium

ENV_ID = "Gridagora-v0"

gymnasium.register(
    ENV_ID,
    entry_point="gridagora.scenarios.faces.rl:gym_env",
    vector_entry_point="gridagora.scenarios.faces.rl:gym_vector_env",
)
