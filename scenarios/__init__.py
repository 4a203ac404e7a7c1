"""The scenario schema, the bundled files, and building a market from one."""
