# The alliances of `dva` in one hour: noon, energy only, no network, the microgrids' loads counted
# in the demand. Everyone bidding 110 is its only pure equilibrium. Forecasts are synthetic.
format_version: 1
name: dva-noon
description: The same alliances at noon, energy only; everyone bidding 110 is the equilibrium
currency: RMB
periods: 1
days: 20000
demand: 5.66                   # MW

market:
  kind: nodal
  price_tick: 10
  shares: [1.0]                # the whole forecast is offered
  energy: {price_floor: 110, price_cap: 200}
  uncertainty:                 # `uncertainty: false` gives the case without penalties
    levels: [0.4, 0.7, 1.0, 1.3, 1.6]
    probabilities: [0.1, 0.2, 0.4, 0.2, 0.1]
  shortfall_penalty: 250

policy: ml_wolf_phc

agents:
  cdg:
    kind: cdg
    units:                     # run in this order; cost an hour = linear P + quadratic P² + cubic P³
      mt: &mt {capacity: 0.5, linear_cost: 20, quadratic_cost: 10, cubic_cost: 20, emission_factor: 0.407}
      chp: &chp {capacity: 0.8, linear_cost: 1, quadratic_cost: 49.5, cubic_cost: 0.5, emission_factor: 0.667}
      fc: &fc {capacity: 0.6, linear_cost: 197.6, emission_factor: 0.543}
  vpp1:
    kind: vpp
    units: {chp: *chp}
    renewables: {mix: {values: [0.7], origin: synthetic}}
  vpp2:
    kind: vpp
    units: {mt: *mt, chp: *chp, fc: *fc}
    renewables: {mix: {values: [0.4], origin: synthetic}}
  vmg1:
    kind: vmg
    units: {mt: *mt, chp: *chp, fc: *fc}
    renewables: {mix: {values: [0.4], origin: synthetic}}
  vmg2:
    kind: vmg
    units: {mt: *mt, chp: *chp}
    renewables: {mix: {values: [0.4], origin: synthetic}}

equilibrium:
  tolerance: 0.01
  rounds: 500
  first_check: 250
  check_every: 1000
