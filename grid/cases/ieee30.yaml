# The IEEE 30-bus system, in the variant of MATPOWER's case30: reactances rounded to 0.01, and no
# load at bus 5. The network is that of O. Alsac and B. Stott, "Optimal Load Flow with Steady State
# Security", IEEE Transactions on Power Apparatus and Systems 93(3), 1974. The generators are those
# of R. W. Ferrero, S. M. Shahidehpour and V. C. Ramesh, "Transaction analysis in deregulated power
# systems using game theory", IEEE Transactions on Power Systems 12(3), 1997.
buses: 30
slack_bus: 1
base_mva: 100

load_unit_mw: 1
loads: {
  2: 21.7, 3: 2.4, 4: 7.6, 7: 22.8, 8: 30, 10: 5.8, 12: 11.2, 14: 6.2, 15: 8.2, 16: 3.5,
  17: 9, 18: 3.2, 19: 9.5, 20: 2.2, 21: 17.5, 23: 3.2, 24: 8.7, 26: 3.5, 29: 2.4, 30: 10.6,
}

base_impedance: 1  # reactances are per unit
lines:  # from, to, reactance, limit in MW
  - [1, 2, 0.06, 130]
  - [1, 3, 0.19, 130]
  - [2, 4, 0.17, 65]
  - [3, 4, 0.04, 130]
  - [2, 5, 0.2, 130]
  - [2, 6, 0.18, 65]
  - [4, 6, 0.04, 90]
  - [5, 7, 0.12, 70]
  - [6, 7, 0.08, 130]
  - [6, 8, 0.04, 32]
  - [6, 9, 0.21, 65]
  - [6, 10, 0.56, 32]
  - [9, 11, 0.21, 65]
  - [9, 10, 0.11, 65]
  - [4, 12, 0.26, 65]
  - [12, 13, 0.14, 65]
  - [12, 14, 0.26, 32]
  - [12, 15, 0.13, 32]
  - [12, 16, 0.2, 32]
  - [14, 15, 0.2, 16]
  - [16, 17, 0.19, 16]
  - [15, 18, 0.22, 16]
  - [18, 19, 0.13, 16]
  - [19, 20, 0.07, 32]
  - [10, 20, 0.21, 32]
  - [10, 17, 0.08, 32]
  - [10, 21, 0.07, 32]
  - [10, 22, 0.15, 32]
  - [21, 22, 0.02, 32]
  - [15, 23, 0.2, 16]
  - [22, 24, 0.18, 16]
  - [23, 24, 0.27, 16]
  - [24, 25, 0.33, 16]
  - [25, 26, 0.38, 16]
  - [25, 27, 0.21, 16]
  - [28, 27, 0.4, 65]
  - [27, 29, 0.42, 16]
  - [27, 30, 0.6, 16]
  - [29, 30, 0.45, 16]
  - [8, 28, 0.2, 32]
  - [6, 28, 0.06, 32]

generators:  # bus, least and most output in MW, $/MWh
  - [1, 0, 80, 2]
  - [2, 0, 80, 1.75]
  - [22, 0, 50, 1]
  - [27, 0, 55, 3.25]
  - [23, 0, 30, 3]
  - [13, 0, 40, 3]

# By generator: an hour at P MW costs this times P squared, on top of the price above.
quadratic_costs: [0.02, 0.0175, 0.0625, 0.00834, 0.025, 0.025]
