# Where a fit starts: fossil plants bid their costs, and the rest are round guesses.
extends: scenario.yaml
agents:
  nuclear: {markup: -125, cycling: &none {7: 0, 25: 0}}
  lignite: &at_cost {markup: 0, last_markup: 0, cycling: *none}
  hard_coal: *at_cost
  ccgt: *at_cost
  ocgt: *at_cost
  oil: *at_cost
  wind_and_solar: {markup: -75}
  neighbours:
    imports: 10000
    exports: 10000
    price: 15
    slope: 0.003
    fuel_factor: 1
    load_factor: 0
    residual_load_factor: 0
    cycling: {25: 0, 169: 0}
