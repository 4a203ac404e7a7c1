# Germany's day-ahead market, one year at a time. docs/germany.md says where the data come from.
#   gridagora run examples/germany/scenario.yaml --set data_dir=FOLDER
# The twenty values marked "fitted" are fitted to the prices of 2017 and 2019 together.
name: germany
description: Germany's day-ahead market as a merit order by technology, with price-elastic trade
currency: €
dated: true
time_zone: Europe/Berlin
demand: {file: load.csv, column: load}
observed: {file: price.csv, column: price}
equilibrium: {check: false}

market:
  energy: {price_floor: -500, price_cap: 3000}
  co2_price: {file: market_daily.csv, column: co2_eur_t}
  fuels:                       # per MWh of fuel
    nuclear: {file: fuel_monthly.csv, column: nuclear}
    lignite: {file: fuel_monthly.csv, column: lignite}
    oil: {file: fuel_monthly.csv, column: oil}
    natural_gas: {file: market_daily.csv, column: gas_eur_mwh}
    hard_coal: {file: market_daily.csv, column: coal_per_t, scale: 0.143266}   # 6.98 MWh a tonne

fleet:
  file: fleet.csv
  columns:
    capacity: capacity_mw
    efficiency: eff_max
    worst_efficiency: eff_min
    emission_factor: co2_t_per_mwh_fuel

# Outages are each month's lowest, as the weekly figures seem to include plants that idle by choice.
agents:
  nuclear:
    outage: &outage {file: availability.csv, column: nuclear_outage, holds: true, per: month, take: lowest}
    markup: -117.0             # fitted
    cycling: &cycling {7: 0.411, 25: 0.434}   # both fitted, and the same for all plants
  lignite:
    outage: {<<: *outage, column: lignite_outage}
    markup: -40.3              # fitted
    last_markup: -1.6          # fitted
    cycling: *cycling
  hard_coal:
    outage: {<<: *outage, column: hard_coal_outage}
    markup: -4.3               # fitted
    last_markup: 0.8           # fitted
    cycling: *cycling
  ccgt:
    outage: {<<: *outage, column: natural_gas_outage}
    markup: 1.4                # fitted
    last_markup: 6.3           # fitted
    cycling: *cycling
  ocgt:
    outage: {<<: *outage, column: natural_gas_outage}
    markup: &peakers -12.2     # fitted
    last_markup: &last_peaker 120.1   # fitted
    cycling: *cycling
  oil:
    outage: {<<: *outage, column: oil_outage}
    markup: *peakers
    last_markup: *last_peaker
    cycling: *cycling
  wind_and_solar:
    kind: renewable
    technology: wind_and_solar
    availability: {file: load.csv, column: wind_solar}
    markup: -86.7              # fitted; it stands for their subsidies
  hydro:
    kind: renewable
    technology: hydro
    availability: {file: other.csv, column: hydro}
    markup: -500               # it always runs
  biomass:
    kind: renewable
    technology: biomass
    availability: {file: other.csv, column: biomass}
    markup: -500
  neighbours:                  # and, as far as it follows the price, pumped storage
    kind: trade
    imports: &border 11650     # fitted
    exports: *border
    price: -29.25              # fitted
    slope: 0.00322             # fitted
    fuel: natural_gas
    emission_factor: 0.201
    fuel_factor: 0.528         # fitted
    load_factor: 0.603         # fitted
    residual_load_factor: 1.017  # fitted
    cycling: {25: -1.233, 169: -0.29}   # both fitted
