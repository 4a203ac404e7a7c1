format_version: 1
name: dva-noon
description: The same alliances at noon, energy only; everyone bidding 110 is the equilibrium
currency: RMB
periods: 1
days: 2
worlds: 1
seed: 0
line_limits: {}
demand: 5.66
market:
  kind: dso
  energy: {price_floor: 110.0, price_cap: 200.0}
  price_tick: 10.0
  price_levels: 21
  shares: [1.0]
  reserve: {enabled: false, price_floor: 0.0, price_cap: 1000.0, load_change_factor: 1.1, 
      capacity_share: 0.15}
  carbon: {enabled: false, price_floor: 0.0, price_cap: 1000.0}
  uncertainty:
    enabled: true
    levels: [0.4, 0.7, 1.0, 1.3, 1.6]
    probabilities: [0.1, 0.2, 0.4, 0.2, 0.1]
  shortfall_penalty: 250.0
policy: {name: ml_wolf_phc}
agents:
  cdg:
    kind: cdg
    quota: 0.0
    units:
      mt: {capacity: 0.5, linear_cost: 20.0, quadratic_cost: 10.0, cubic_cost: 20.0, emission_factor: 
          0.407}
      chp: {capacity: 0.8, linear_cost: 1.0, quadratic_cost: 49.5, cubic_cost: 0.5, emission_factor: 
          0.667}
      fc: {capacity: 0.6, linear_cost: 197.6, quadratic_cost: 0.0, cubic_cost: 0.0, emission_factor: 
          0.543}
  vpp1:
    kind: vpp
    quota: 0.0
    units:
      chp: {capacity: 0.8, linear_cost: 1.0, quadratic_cost: 49.5, cubic_cost: 0.5, emission_factor: 
          0.667}
    renewables:
      mix:
        values: [0.7]
        scale: 1.0
        origin: synthetic
  vpp2:
    kind: vpp
    quota: 0.0
    units:
      mt: {capacity: 0.5, linear_cost: 20.0, quadratic_cost: 10.0, cubic_cost: 20.0, emission_factor: 
          0.407}
      chp: {capacity: 0.8, linear_cost: 1.0, quadratic_cost: 49.5, cubic_cost: 0.5, emission_factor: 
          0.667}
      fc: {capacity: 0.6, linear_cost: 197.6, quadratic_cost: 0.0, cubic_cost: 0.0, emission_factor: 
          0.543}
    renewables:
      mix:
        values: [0.4]
        scale: 1.0
        origin: synthetic
  vmg1:
    kind: vmg
    quota: 0.0
    units:
      mt: {capacity: 0.5, linear_cost: 20.0, quadratic_cost: 10.0, cubic_cost: 20.0, emission_factor: 
          0.407}
      chp: {capacity: 0.8, linear_cost: 1.0, quadratic_cost: 49.5, cubic_cost: 0.5, emission_factor: 
          0.667}
      fc: {capacity: 0.6, linear_cost: 197.6, quadratic_cost: 0.0, cubic_cost: 0.0, emission_factor: 
          0.543}
    renewables:
      mix:
        values: [0.4]
        scale: 1.0
        origin: synthetic
    load: 0.0
    curtailable_share: 0.0
    curtailment_cost: 0.0
  vmg2:
    kind: vmg
    quota: 0.0
    units:
      mt: {capacity: 0.5, linear_cost: 20.0, quadratic_cost: 10.0, cubic_cost: 20.0, emission_factor: 
          0.407}
      chp: {capacity: 0.8, linear_cost: 1.0, quadratic_cost: 49.5, cubic_cost: 0.5, emission_factor: 
          0.667}
    renewables:
      mix:
        values: [0.4]
        scale: 1.0
        origin: synthetic
    load: 0.0
    curtailable_share: 0.0
    curtailment_cost: 0.0
equilibrium: {tolerance: 0.01, rounds: 2, first_check: 250, check_every: 1000, stop: true}
