# The 33-bus radial feeder at 12.66 kV, with its five tie lines open.
# M. E. Baran and F. F. Wu, "Network reconfiguration in distribution systems for loss reduction
# and load balancing", IEEE Transactions on Power Delivery 4(2), 1989.
buses: 33
slack_bus: 1
base_mva: 10

load_unit_mw: 0.001  # loads are in kW
loads: {
  2: 100, 3: 90, 4: 120, 5: 60, 6: 60, 7: 200, 8: 200, 9: 60, 10: 60, 11: 45, 12: 60,
  13: 60, 14: 120, 15: 60, 16: 60, 17: 60, 18: 90, 19: 90, 20: 90, 21: 90, 22: 90, 23: 90,
  24: 420, 25: 420, 26: 60, 27: 60, 28: 60, 29: 120, 30: 200, 31: 150, 32: 210, 33: 60,
}

base_impedance: 16.02756  # reactances are in ohms; (12.66 kV)^2 / 10 MVA
lines:  # from, to, reactance, limit in MW
  - [1, 2, 0.0470, .inf]
  - [2, 3, 0.2511, .inf]
  - [3, 4, 0.1864, .inf]
  - [4, 5, 0.1941, .inf]
  - [5, 6, 0.7070, .inf]
  - [6, 7, 0.6188, .inf]
  - [7, 8, 0.2351, .inf]
  - [8, 9, 0.7400, .inf]
  - [9, 10, 0.7400, .inf]
  - [10, 11, 0.0650, .inf]
  - [11, 12, 0.1238, .inf]
  - [12, 13, 1.1550, .inf]
  - [13, 14, 0.7129, .inf]
  - [14, 15, 0.5260, .inf]
  - [15, 16, 0.5450, .inf]
  - [16, 17, 1.7210, .inf]
  - [17, 18, 0.5740, .inf]
  - [2, 19, 0.1565, .inf]
  - [19, 20, 1.3554, .inf]
  - [20, 21, 0.4784, .inf]
  - [21, 22, 0.9373, .inf]
  - [3, 23, 0.3083, .inf]
  - [23, 24, 0.7091, .inf]
  - [24, 25, 0.7011, .inf]
  - [6, 26, 0.1034, .inf]
  - [26, 27, 0.1447, .inf]
  - [27, 28, 0.9337, .inf]
  - [28, 29, 0.7006, .inf]
  - [29, 30, 0.2585, .inf]
  - [30, 31, 0.9630, .inf]
  - [31, 32, 0.3619, .inf]
  - [32, 33, 0.5302, .inf]

# The paper has no costs. The substation's size and price are those of MATPOWER's case33bw.
generators:  # bus, least and most output in MW, $/MWh
  - [1, 0, 10, 20]
