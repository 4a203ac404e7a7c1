# A national market for four weeks, with dates (docs/national.md). Every figure here is synthetic,
# the "observed" prices too: they only show how real ones are scored.
format_version: 1
name: national
description: A national market with dates, fuel prices, portfolios, storage, trade and contracts
currency: €
start: 2030-03-11
end: 2030-04-07                # the clocks change on 31 March
time_zone: Europe/Berlin
demand: {synthetic: load, days: 29, scale: 75000}
observed: {synthetic: load, days: 29, scale: 90}
equilibrium: {check: false}    # a backtest

market:
  energy: {price_floor: -500, price_cap: 1000}
  price_levels: 11
  fuels: {uranium: 2, lignite: 5, coal: 11, gas: 22}   # per MWh of fuel; each could be a series
  co2_price: 30

technologies:                  # what all plants of one have in common
  nuclear: {fuel: uranium, efficiency: 0.33, must_run: 0.7}
  lignite: {fuel: lignite, emission_factor: 0.36, variable_cost: 2, must_run: 0.3}
  coal: {fuel: coal, emission_factor: 0.34, variable_cost: 2.5, cycling: {25: 0.3}}
  gas: {fuel: gas, emission_factor: 0.2, variable_cost: 1}

agents:
  north:
    kind: owner
    strategy: {name: technology_markups, most: 50}
    forward_cover: 0.5
    assets:
      reactor: {kind: thermal, technology: nuclear, capacity: 8000}
      old_coal: {kind: thermal, technology: coal, capacity: 12000, efficiency: 0.42, worst_efficiency: 0.34}
      turbines: {kind: thermal, technology: gas, capacity: 15000, efficiency: 0.42, worst_efficiency: 0.3}
  south:
    kind: owner
    strategy: {name: supply_curve, steps: 2, most: 50}
    assets:
      mines: {kind: thermal, technology: lignite, capacity: 16000, efficiency: 0.43, worst_efficiency: 0.32}
      combined_cycle: {kind: thermal, technology: gas, capacity: 14000, efficiency: 0.6, worst_efficiency: 0.5}
  green:
    kind: owner
    strategy: withholding
    assets:
      onshore: {kind: renewable, technology: wind, capacity: 50000, premium: 25,
                availability: {synthetic: wind, days: 29, seed: 1}}
      offshore: {kind: renewable, technology: wind, capacity: 10000, strike_price: 70,
                 availability: {synthetic: wind, days: 29, seed: 2}}
      roofs: {kind: renewable, technology: solar, capacity: 60000, feed_in_tariff: 90,
              availability: {synthetic: pv, days: 29}}
  pumps: {kind: storage, power: 5000, max_energy: 40000, efficiency: 0.88}
  neighbours: {kind: trade, imports: 8000, exports: 8000, price: 50, slope: 0.003}
