"""What every layer uses: array types, compiling, random streams, settings and users' code."""
