# The main job, with a neural network for each alliance (docs/deep-rl.md). It needs the extra `rl`.
format_version: 1
extends: dva
name: dva-deep
description: The five alliances of dva, each learning by PPO
days: 3000                     # each is played in 43 worlds, which all train the same networks

policy:
  name: ppo
  critic: central              # in training only, it sees all agents and the weather

equilibrium:
  first_check: 250
  check_every: 500
