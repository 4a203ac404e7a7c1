# Germany plant by plant, in the hands of six owners who learn their markups (docs/germany.md).
# Beside a year's files, `data_dir` holds powerplant_units.csv from ASSUME's example_03.
name: germany-owners
description: Germany's plants in six owners' hands, with forward cover
currency: €
dated: true
time_zone: Europe/Berlin
days: 3650                     # ten passes through the year
demand: {file: load.csv, column: load}
policy: regret_matching

market:
  energy: {price_floor: -500, price_cap: 3000}
  shares: [1]
  price_levels: 11
  strategy: {name: markup, most: 100}
  forward_cover: 0.5
  co2_price: {file: market_daily.csv, column: co2_eur_t}
  fuels:
    uranium: {file: fuel_monthly.csv, column: nuclear}
    lignite: {file: fuel_monthly.csv, column: lignite}
    oil: {file: fuel_monthly.csv, column: oil}
    natural gas: {file: market_daily.csv, column: gas_eur_mwh}
    hard coal: {file: market_daily.csv, column: coal_per_t, scale: 0.143266}

fleet:
  file: powerplant_units.csv
  columns: {capacity: max_power, fuel: fuel_type, variable_cost: additional_cost, owner: unit_operator}
owners:
  rwe: RWE POWER AG
  uniper: UNIPER
  vattenfall: VATTENFALL EUROPE AG
  enbw: ENBW ENERGIE BADEN-WURTTEMBERG
  green: renewables_operator
  others: "*"

technologies:
  nuclear:
    outage: &outage {file: availability.csv, column: nuclear_outage, holds: true, per: month, take: lowest}
  lignite: {outage: {<<: *outage, column: lignite_outage}}
  hard coal: {outage: {<<: *outage, column: hard_coal_outage}}
  combined cycle gas turbine: {outage: {<<: *outage, column: natural_gas_outage}}
  open cycle gas turbine: {outage: {<<: *outage, column: natural_gas_outage}}
  oil: {outage: {<<: *outage, column: oil_outage}}

agents:
  green:                       # the table's five renewable rows, with the year's series in their place
    forward_cover: 0
    assets:
      Wind Onshore: {kind: renewable, capacity: 1, feed_in_tariff: 80, technology: wind_and_solar,
                     availability: {file: load.csv, column: wind_solar}}
      Wind Offshore: null
      Solar: null
      Hydro: {kind: renewable, capacity: 1, feed_in_tariff: 80, technology: hydro,
              availability: {file: other.csv, column: hydro}}
      Biomass: {kind: renewable, capacity: 1, feed_in_tariff: 80, technology: biomass,
                availability: {file: other.csv, column: biomass}}
  neighbours:                  # as in scenario.yaml; many small traders, who take the price
    kind: trade
    strategy: at_cost
    policy: truthful
    forward_cover: 0
    imports: 11650
    exports: 11650
    price: -29.25
    slope: 0.00322
    fuel: natural gas
    emission_factor: 0.201
    fuel_factor: 0.528
    load_factor: 0.603
    residual_load_factor: 1.017
    cycling: {25: -1.233, 169: -0.29}

equilibrium: {rounds: 32, first_check: 3650, check_every: 3650}
