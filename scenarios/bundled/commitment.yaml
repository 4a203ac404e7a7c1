# Unit commitment: the operator decides which plants run, a whole day at a time, and pays uplift to
# those that the prices leave with a loss (docs/commitment.md). Every figure here is synthetic.
format_version: 1
name: commitment
description: Unit commitment with start-up costs, storage, a block order and uplift
currency: $
days: 6
demand: {synthetic: load, days: 2, scale: 950}

market:
  energy: {price_floor: 0, price_cap: 500}
  strategy: {name: markup, most: 20}
  price_levels: 3              # on the learners' grid; each point of it takes a solve
  shares: [1.0]
  whole_day: {look_ahead_hours: 4, gap: 0.005}
  reserve:                     # --set market.reserve=true; a day then takes three times as long
    {enabled: false, price_cap: 100, load_change_factor: 0, share_of_demand: 0.05}

agents:
  base:
    kind: owner
    assets:
      coal: {kind: unit, technology: coal, capacity: 400, min_output: 160, variable_cost: 22,
             no_load_cost: 900, start_cost: {0: 9000, 12: 15000}, min_up_hours: 8,
             min_down_hours: 6, ramp_up: 120, ramp_down: 120, initial_output: 300}
      turbine: {kind: unit, technology: gas_turbine, capacity: 120, min_output: 30,
                variable_cost: 68, no_load_cost: 300, start_cost: 400}
  cycle:
    kind: owner
    assets:
      first: {kind: unit, technology: combined_cycle, capacity: 250, min_output: 100,
              cost_curve: {100: 4200, 180: 6900, 250: 9600}, start_cost: {0: 3000, 8: 4500},
              min_up_hours: 4, min_down_hours: 3, start_ramp: 150, initial_output: 150}
      second: {kind: unit, technology: combined_cycle, capacity: 200, min_output: 80,
               variable_cost: 43, no_load_cost: 700, start_cost: 2500, min_up_hours: 4}
  green:
    kind: owner
    strategy: at_cost
    assets:
      wind: {kind: renewable, technology: wind, capacity: 300,
             availability: {synthetic: wind, days: 2, seed: 3}}
      battery: {kind: storage, power: 40, max_energy: 120}
  chp:                         # all of its evening profile, or none of it
    kind: block
    strategy: at_cost
    price: 45
    power: [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 60, 60, 60, 60, 60, 0, 0, 0]

equilibrium:
  rounds: 4
