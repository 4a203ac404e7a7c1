"""A nodal market for energy, with reserve, real-time redispatch and carbon on request."""
