"""Types of asset. One object stands for all assets of its type in a market."""
