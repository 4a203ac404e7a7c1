"""The day loop as PettingZoo and Gymnasium environments. See docs/rl.md."""
