"""A market of given prices, in which microgrids are backtested."""
