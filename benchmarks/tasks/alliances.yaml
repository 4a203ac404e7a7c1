# The main job: five alliances in three markets, over 24 hours of uncertain weather.
extends: dva
equilibrium: {rounds: 128, max_rounds: 128}
