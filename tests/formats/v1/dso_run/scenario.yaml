format_version: 1
name: dva
description: Five alliances in a DSO's energy, reserve and carbon markets, 24 hours, 33-bus feeder
currency: RMB
periods: 24
days: 2
worlds: 1
seed: 0
network: ieee33
line_limits: {17-18: 0.9, 6-26: 0.8}
demand:
  values: [4.2, 4.0, 3.87, 3.9, 4.0, 4.15, 4.35, 4.5, 4.61, 5.11, 5.4, 5.66, 5.5, 5.6, 5.9, 6.2, 6.6,
    7.0, 7.44, 7.2, 6.6, 5.6, 4.9, 4.45]
  scale: 0.68
  origin: synthetic
market:
  kind: dso
  energy: {price_floor: 110.0, price_cap: 200.0}
  price_tick: 10.0
  price_levels: 21
  shares: [1.0, 0.7, 0.4]
  reserve: {enabled: true, price_floor: 160.0, price_cap: 250.0, load_change_factor: 1.1, 
      capacity_share: 0.15}
  carbon: {enabled: true, price_floor: 250.0, price_cap: 340.0}
  uncertainty:
    enabled: true
    levels: [0.4, 0.7, 1.0, 1.3, 1.6]
    probabilities: [0.1, 0.2, 0.4, 0.2, 0.1]
  shortfall_penalty: 250.0
  retail_price: 220.0
policy: {name: ml_wolf_phc}
agents:
  cdg:
    kind: cdg
    bus: 6
    quota: 0.55032
    units:
      mt: {capacity: 0.5, linear_cost: 20.0, quadratic_cost: 10.0, cubic_cost: 20.0, emission_factor: 
          0.407}
      chp: {capacity: 0.8, linear_cost: 1.0, quadratic_cost: 49.5, cubic_cost: 0.5, emission_factor: 
          0.667}
      fc: {capacity: 0.6, linear_cost: 197.6, quadratic_cost: 0.0, cubic_cost: 0.0, emission_factor: 
          0.543}
  vpp1:
    kind: vpp
    bus: 18
    quota: 0.38968
    units:
      chp: {capacity: 0.8, linear_cost: 1.0, quadratic_cost: 49.5, cubic_cost: 0.5, emission_factor: 
          0.667}
    renewables:
      mix:
        values: [0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.5553, 0.7, 0.8243, 0.9196, 0.9796, 1.0, 0.9796, 
            0.9196, 0.8243, 0.7, 0.5553, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4]
        scale: 0.7
        origin: synthetic
  vpp2:
    kind: vpp
    bus: 25
    quota: 0.55032
    units:
      mt: {capacity: 0.5, linear_cost: 20.0, quadratic_cost: 10.0, cubic_cost: 20.0, emission_factor: 
          0.407}
      chp: {capacity: 0.8, linear_cost: 1.0, quadratic_cost: 49.5, cubic_cost: 0.5, emission_factor: 
          0.667}
      fc: {capacity: 0.6, linear_cost: 197.6, quadratic_cost: 0.0, cubic_cost: 0.0, emission_factor: 
          0.543}
    renewables:
      mix:
        values: [0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.5553, 0.7, 0.8243, 0.9196, 0.9796, 1.0, 0.9796, 
            0.9196, 0.8243, 0.7, 0.5553, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4]
        scale: 0.4
        origin: synthetic
  vmg1:
    kind: vmg
    bus: 30
    quota: 0.55032
    units:
      mt: {capacity: 0.5, linear_cost: 20.0, quadratic_cost: 10.0, cubic_cost: 20.0, emission_factor: 
          0.407}
      chp: {capacity: 0.8, linear_cost: 1.0, quadratic_cost: 49.5, cubic_cost: 0.5, emission_factor: 
          0.667}
      fc: {capacity: 0.6, linear_cost: 197.6, quadratic_cost: 0.0, cubic_cost: 0.0, emission_factor: 
          0.543}
    renewables:
      mix:
        values: [0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.5553, 0.7, 0.8243, 0.9196, 0.9796, 1.0, 0.9796, 
            0.9196, 0.8243, 0.7, 0.5553, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4]
        scale: 0.4
        origin: synthetic
    load:
      values: [4.2, 4.0, 3.87, 3.9, 4.0, 4.15, 4.35, 4.5, 4.61, 5.11, 5.4, 5.66, 5.5, 5.6, 5.9, 6.2, 
          6.6, 7.0, 7.44, 7.2, 6.6, 5.6, 4.9, 4.45]
      scale: 0.08
      origin: synthetic
    curtailable_share: 0.1
    curtailment_cost: 180.0
  vmg2:
    kind: vmg
    bus: 22
    quota: 0.51656
    units:
      mt: {capacity: 0.5, linear_cost: 20.0, quadratic_cost: 10.0, cubic_cost: 20.0, emission_factor: 
          0.407}
      chp: {capacity: 0.8, linear_cost: 1.0, quadratic_cost: 49.5, cubic_cost: 0.5, emission_factor: 
          0.667}
    renewables:
      mix:
        values: [0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.5553, 0.7, 0.8243, 0.9196, 0.9796, 1.0, 0.9796, 
            0.9196, 0.8243, 0.7, 0.5553, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4]
        scale: 0.4
        origin: synthetic
    load:
      values: [4.2, 4.0, 3.87, 3.9, 4.0, 4.15, 4.35, 4.5, 4.61, 5.11, 5.4, 5.66, 5.5, 5.6, 5.9, 6.2, 
          6.6, 7.0, 7.44, 7.2, 6.6, 5.6, 4.9, 4.45]
      scale: 0.24
      origin: synthetic
    curtailable_share: 0.1
    curtailment_cost: 180.0
equilibrium: {tolerance: 0.01, rounds: 2, first_check: 250, check_every: 2000, stop: true}
