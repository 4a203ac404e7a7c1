"""Look for a scenario's different equilibria, from several starts and with several rules."""
