"""The kinds of agent that a scenario can name: their settings, and the assets that they own."""
