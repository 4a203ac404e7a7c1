# The meanings in reference.md, by the class that has the key. A class inherits those of its bases.
# `_title` and `_about` head the section of a nested mapping. After a change here or in the schema,
# run `python docs/make_reference.py`.

Scenario:
  format_version: Files of this version will open in every later release.
  name: A label; by default the file's name. It is not inherited through `extends`.
  description: A line about the scenario. It is not inherited either.
  currency: A label; nothing is converted.
  data_dir: The [folder of the scenario's data files](dates.md#the-data-folder), for all that have a relative path.
  dated: "`true` [joins the series by time](dates.md). `start`, `end` or `observed` does so too."
  start: The first day, such as `2019-01-01`, or a time, such as `2019-01-01 06:00`. By default, when all series have begun.
  end: The last day, which is included, or a time, which is not. By default, when the first series ends.
  time_zone: A dated market's zone, such as `Europe/Berlin` or `UTC+1`, and that of stamps that name none. By default UTC.
  observed: The [real prices](dates.md#observed-prices), to compare with. They may be negative and have gaps.
  periods: The periods in a day.
  period_hours: The length of a period. Some kinds of market take only 1.
  first_hour: The hour at which each calendar day's periods start. Without it, one day follows the last at once.
  calendar_days: Use only so many days of each series. By default, all of the longest.
  days: The most days to simulate. In a dated scenario the default is one pass through the calendar.
  worlds: Independent replicas, stepped together.
  seed: With a world's index, it decides all chance events in that world.
  network: A [bundled network or a MATPOWER file](data-files.md#networks); in Python also a `Network` or a pandapower network. Without one there is a single bus, and `bus` and `line_limits` have no effect.
  line_limits: "MW by line, such as `{17-18: 0.9}`, in place of the network's own."
  demand: Spread over the buses in proportion to the network's loads, which are its default. Agents' own loads come on top.
  market: The market's rules. Its `kind` is `nodal` unless it says otherwise.
  policy: The policy of each agent that has none of its own.
  start_from: A stored run's folder or a policy file, whose policies the agents begin with.
  store_policies: Whether a run keeps what its policies have learned. By default it does up to 200 MB.
  operator: How the operator chooses its settings, in a market that leaves it some.
  agents: The participants, each with a `kind`. With `agents_from`, it changes or adds to those, and may be left out.
  equilibrium: When a run is checked, and when it stops.
  agents_from: "[Takes agents](scenarios.md#agents-from-a-network) from the network's generators, or from a table."
  owners: Makes one agent of several generators from `agents_from`, given by name or number.
  fleet: Tables of plants or technologies, which become owners and their assets.
  technologies: By technology, settings for all its assets that give none of their own.
  min_outputs: "`false` sets every `min_output` to 0, for demand that falls below their sum."

NetworkTables:
  _title: Network tables
  _about: A network written out. A network object is stored in this form, so that its result runs again. `null` in a row means no limit.
  name: A label for messages.
  base_mva: The base of the per-unit reactances.
  slack_bus: The reference bus; by default the first.
  buses: Rows of a bus's number and its load.
  lines: Rows of first bus, second bus, reactance per unit, limit, and phase shift in radians.
  offers: Rows of generator number, bus, price, slope, least MW and most MW. A generator's later rows add to its first.
  fixed_cost: The generators' constant costs, an hour.

StartSpec:
  _title: Stored policies
  _about: A path alone stands for `file`. See [stored-policies.md](stored-policies.md).
  file: A stored run's folder, or a `.npz` file of policies.
  agents: Loads only these. By default it loads every agent whose policy learns.

OperatorSpec:
  _title: Operator
  _about: The operator chooses the reserve margin in a `nodal` market with `reserve.max_margin`, and ε in a `pool`.
  policy: With `truthful`, the market's settings hold as written.

EquilibriumSpec:
  _title: Equilibrium check
  _about: See [equilibrium.md](equilibrium.md).
  check: With `false`, the run is a [backtest](results.md#backtests). All `days` are played and then measured, no better bids are sought, and the verdict is `not applicable`.
  tolerance: The most NashConv that counts as an equilibrium, as a share of total absolute profit, or of a tenth of the turnover. Each agent may gain five times that share of its own turnover.
  rounds: Days of frozen play from which the results come, rounded up to whole passes through the calendar. The last check starts its search with about as many.
  max_rounds: The most days of frozen play that a check searches while its verdict is open. By default it follows from the market's size.
  first_check: The day of the first check. The gaps then double. The last day is always checked.
  check_every: The longest gap between checks, in days.
  stop: With `false`, all `days` are played.

AgentTable:
  _title: Agent table
  _about: A path, or this mapping. See [agents from a table](scenarios.md#agents-from-a-table).
  file: A CSV, Excel or Parquet file with a row for each agent or unit.
  columns: "The heading of each key that the file calls otherwise, such as `{capacity: p_max_mw}`."

ListSeries:
  _title: Listed series
  _about: A list, or this mapping.
  values: One for each period, for whole days.
  scale: A factor.
  origin: Has results labelled as synthetic.

FileSeries:
  _title: File series
  _about: A path, or this mapping.
  file: A [CSV, Excel or Parquet file](data-files.md). A dated scenario can [join several](dates.md#several-files).
  column: Its heading; by default the only column with numbers.
  unit: By default the heading's, else MW. Energy is divided by its row's length.
  scale: A factor. With `scale` and no `unit`, the heading's unit is not applied.
  max_gap_hours: The longest gap that is filled.
  holds: In a dated scenario, each row [holds until the next](dates.md#rows-that-hold), and the last to the end.
  per: In a dated scenario, replaces each value by [that of its local day, week or month](dates.md#one-value-a-day-week-or-month).
  take: Which value `per` takes; by default the mean.

SyntheticSeries:
  _title: Synthetic series
  _about: A [seeded profile](data-files.md#synthetic-series) from 0 to 1. Results are labelled synthetic.
  synthetic: The kind of profile.
  days: Its length.
  seed: Its own seed, apart from the scenario's.
  scale: The MW at which the profile is 1.

TableSpec:
  _title: Table settings
  _about: How a file is read. What is not given is [worked out from the file](data-files.md#settings).
  where: "Keeps the rows with these values, such as `{zone: north}`."
  sheet: A workbook's sheet, by name or by number from 1.
  encoding: Such as `cp1250`.
  separator: One character, or `tab`.
  decimal: The decimal mark.
  time_columns: The column or columns that tell the time; `[]` for none.
  date_order: The order of day, month and year.
  stamps: Whether a time starts or ends its row's interval.
  interval_minutes: How long each row lasts.
  time_zone: The zone of the scenario's day, such as `Europe/Berlin` or `UTC+10`.
  file_time_zone: The zone of stamps that name none.

EnergyRules:
  network: "`false` clears all on one bus."
  energy: The range of energy bids.
  price_tick: Bids snap to the floor plus a multiple of this.
  price_levels: The most prices in a grid, for tabular policies, `best_response` and the equilibrium check.
  shares: The grid of the action `share`; its extremes bound that action.

NodalRules:
  pricing: Whether sellers of energy and reserve are paid the clearing price, or their own offers; or a settlement of your own.
  clearing: "`nodal`, [`zonal` or `single_price`](zones.md), or a rule of your own. By default it is `zonal` if there are `zones`, and else `nodal`."
  strategy: For agents that name none. By default an `owner` has `markup`, and all others `one_price`.
  stages: Stages of your own, which follow the bundled ones in this order. A list works too.
  reserve: The auction of reserve.
  real_time: Redispatch once the weather is known. Without it, what is not delivered pays `shortfall_penalty`.
  carbon: The auction of emission quotas.
  uncertainty: Renewable output that differs from its forecast.
  shortfall_penalty: For energy that is sold, or needed for own load, and not delivered.
  lost_load_value: What unmet demand counts for in the operator's cost; by default the price cap.
  retail_price: What consumers and short microgrids pay; by default the price at their bus.
  fuels: The price of each fuel that `thermal` plants burn, per MWh of fuel.
  co2_price: Per tonne, for `thermal` plants. It is part of their fuel cost, and has nothing to do with `carbon`.
  forward_cover: For every agent that gives none of its own, the share of its truthful sales that it has sold ahead.
  whole_day: Clears all periods of a day at once. It is on by default if there is a `unit` or a `block`.
  zones: Bidding zones. Without a `network`, each agent or asset names its `zone` in place of a `bus`.
  borders: By names such as `north-south`, the most MW either way, or forward and back. By default a border carries what the lines across it do.
  redispatch: Moves the day-ahead awards until no line is overloaded.
  observations: Further [observations](agents.md#observations) for all policies and RL environments.

WholeDayRules:
  _title: Whole day
  _about: See [commitment.md](commitment.md).
  look_ahead_hours: Hours after midnight that are planned too, but not settled.
  prices: Marginal costs with the commitment held, or with units allowed to be partly on.
  gap: The share of the cost by which a schedule may miss the cheapest. By default it is 0.001, and 0 up to 300 units × periods.
  time_limit: Seconds for a day's search, once it has a schedule.
  most_start_markup: The top of the action `start_markup`, as a share of the start cost. 0 removes that action.

ZoneSpec:
  _title: Zone
  _about: See [zones.md](zones.md).
  buses: On a network, its buses. Every bus is in one zone.
  demand: In place of its buses' load, and spread over them as that is.

RedispatchRules:
  _title: Redispatch
  _about: "`cost` or `bids` alone sets `paid`. See [zones.md](zones.md#redispatch)."
  paid: The change in an asset's cost, or that and the markup that its owner bids.
  most_markup: The top of the action `redispatch_markup`; by default the range of prices.

PriceRange:
  _title: Price range
  _about: What may be bid.
  price_floor: The lowest bid.
  price_cap: The highest bid.

Switch:
  enabled: Whether this part is on.

ReserveRules:
  _title: Reserve auction
  _about: The need is the sum of the three rules, unless `requirement` is given. Prices are per MW an hour.
  load_change_factor: The need for each MW by which demand differs from the period before.
  share_of_demand: The need for each MW of demand.
  share_of_renewables: The need for each MW of forecast renewable output.
  requirement: The need in MW, in place of those rules.
  capacity_share: The most of its units' capacity that an agent offers as reserve.
  joint: Clears energy and reserve together. Otherwise reserve clears after energy.
  max_margin: Lets the operator's policy multiply the need by a margin from 0 to this.

RealTimeRules:
  _title: Real-time market
  _about: See [markets.md](markets.md).
  imbalance: "`one_price` settles every deviation at the real-time price. With `two_price`, an imbalance gets the worse of that and the day-ahead price."

CarbonRules:
  _title: Carbon auction
  _about: Agents sell the quota that they did not use to those who exceeded theirs. Prices are per tonne.
  quota_scale: A factor on every agent's `quota`.

WeatherRules:
  _title: Weather
  _about: It is drawn for each agent and period.
  levels: Renewable output as multiples of its forecast.
  probabilities: One for each level. They add up to 1.

ISORules:
  shedding_cost: The price where load is shed. It counts in the dispatch cost.
  spillage_cost: Minus the price where wind is spilled. It does not count in the dispatch cost.
  bias_limit: The range of a farm's action `bias`, as a share of its capacity.
  deviations: With `price_taking`, the equilibrium check holds prices fixed.
  wind_data: The readings of farms that have no `data` of their own.
  train: The first so many rows train the farms' models.
  test: The next so many are for testing.
  shuffle: Whether the rows are first put in random order.
  shuffle_seed: The seed of that order.
  samples: Which of the two sets the days are played on.

WindData:
  _title: Turbine readings
  _about: A path, or this mapping. See [data-files.md](data-files.md#turbine-readings).
  file: A table with a row for each reading.
  synthetic: Made-up readings, in place of `file`.
  power: The column of the turbine's power.
  features: The columns that power is forecast from.
  rated_power: In the file's unit; by default the greatest reading.
  seed: The seed of synthetic readings.

GivenPriceRules:
  prices: The day-ahead, real-time and reserve prices.
  energy: The range of a general policy's price bids.
  reserve: Whether reserve can be sold.
  call_share: The share of sold reserve that is called in every hour, and paid the real-time price.
  breach_penalty: Per MW or per unit by which an exchange, voltage or current limit is broken.
  benchmarks: Also plays each day in [three other ways](microgrid.md#the-market), for comparison.

DayFile:
  file: A table that is read by date and hour.

PriceData:
  _title: Price history
  _about: "It needs one of: `file`, `synthetic`, or lists for one day. Days with a gap are skipped."
  synthetic: Made-up prices, in place of `file`.
  day_ahead: The column of day-ahead prices, or a list.
  real_time: The column of real-time prices, or a list.
  reserve: The column of reserve prices, a list, or `false` for none.
  start: The first day played; by default the first with enough days before it.
  forecast_days: A forecast is the mean of so many days before. With 0, the day's prices are known.
  seed: The seed of synthetic prices.

PoolRules:
  network: "`false` clears all on one bus."
  pricing: "`competitive` prices are the dispatch's marginal costs. With `leader`, the operator sets the microgrids' prices."
  energy: The range of energy bids.
  reserve: The need for reserve, and the range of its bids.
  price_levels: The prices in a grid, for tabular policies.
  shedding_cost: The cost of demand that is not served.
  microgrids_replace_load: Drops the network's load at each microgrid's bus.
  target: The share of days on which any microgrid may breach.
  epsilon: Whether the operator chooses one allowed chance of a breach for all microgrids, or one for each.
  radius: Of the Wasserstein ball round the error samples.
  shortfall_cap: MWh a day. A microgrid that falls short by more is in breach.
  holds_headroom: Whether a microgrid's output and reserve share its capacity.
  errors: The forecast errors that make microgrids' reserve uncertain.

PoolReserve:
  _title: Pool reserve
  _about: Prices are per MW an hour.
  share_of_load: The need for each MW of load.
  quantile: In place of that, the need is this quantile of the net load's error.
  load_deviation: With `quantile`, the load's standard deviation as a share of it.
  solar: With `quantile`, forecast solar output, which errs like the mean of the microgrids' reserve.

ErrorData:
  _title: Forecast errors
  _about: It needs `file` or `synthetic`.
  synthetic: Made-up errors, in place of `file`.
  zones: Each zone's columns; by default CAISO's `np15`, `sp15` and `zp26`. Microgrids take the zones in turn.
  samples: The days that the microgrids know. The rest are halved, for tuning and for testing.
  seed: The seed of that split, and of synthetic errors.
  days: The days of synthetic errors.
  deviation: The spread of synthetic errors.
  correlation: That of synthetic errors between microgrids.
  persistence: Their correlation from one period to the next.

ForecastColumns:
  _title: Forecast columns
  _about: Two columns of the same file.
  forecast: The heading of the forecast.
  actual: The heading of what came.

ForwardRules:
  leader: The agent that commits first. Without one, all move at once (Cournot).
  samples: Draws of the spot market and of what is available.
  seed: The seed of those draws.
  iteration: The step and momentum with which best responses are iterated.
  curves: The linear demand curves of the forward and the spot market.

CurveData:
  _title: Demand curves
  _about: It needs `file` or `synthetic`. From a file, each spot curve passes through one day's price and demand, and the forward curve through their means.
  synthetic: Made-up curves, in place of `file`.
  price: The file's column of prices. Days with a price of 0 or less are passed over for that hour.
  demand: The file's column of demand.
  elasticity: That of demand at the observed point.
  mean_demand: The file's demand is scaled to this mean.
  forward_intercept: "Synthetic: the forward price at which nothing is bought."
  spot_intercept: "Synthetic: the spot price at which nothing is bought."
  forward_size: "Synthetic: the MW that would be bought forward for nothing."
  spot_size: "Synthetic: the same for the spot market; by default `forward_size`."
  variation: "Synthetic: the share by which a sample's spot intercept and size may differ."

AgentSpec:
  bus: Its number in the network. On a network, every agent needs one.
  policy: In place of the scenario's. A mapping without `name` changes that one's options.
  strategy: What its action means, in the `nodal` market.

EmitterSpec:
  quota: Its emission quota, in tonnes an hour.
  ramp: The MW by which one period's offer may differ from the next.

RiskSpec:
  risk_weight: In the `forward` market, the weight on the CVaR of selling more than it has.
  confidence: The level of that CVaR.

GeneratorSpec:
  bus: Its number in the network. With `units`, the bus of those that name none.
  capacity: The most MW. With `units`, leave out this and the other keys of a unit.
  units: "In place of one plant: an owner's several, or the steps of one."
  up_cost: In the `iso` market, the cost of a MWh above its schedule; by default `linear_cost` plus twice its size.
  down_cost: The saving for a MWh below it; by default `linear_cost` less half its size.

PlantSpec:
  _title: Generator unit
  _about: One of a generator's `units`.
  bus: Its number in the network; by default its owner's.
  capacity: The most MW.
  min_output: The MW that it gives in every period. There is no unit commitment.
  linear_cost: The cost of its first MWh.
  quadratic_cost: At P MW, it costs this times P² an hour on top.
  reserve_cost: Per MW of reserve an hour.
  emission_factor: Tonnes per MWh.
  ramp: The MW by which one period's offer may differ from the next.

VariableSpec:
  capacity: The most MW.
  forecast: The MW expected to be available; by default `capacity`.
  beta: In the `forward` market, the parameters of the Beta distribution of the share that turns up.

WindSpec:
  forecast: The MW expected. The `nodal` market needs it; in the `forward` market it is `capacity` by default.
  actual: The MW that come, in place of the market's draws.
  data: In the `iso` market, its readings; by default the market's `wind_data`.
  kernels: In the `iso` market, the Gaussian features of its forecast for each input.
  kernel_scale: "How narrow those are: exp(-scale × distance²), for inputs from 0 to 1."
  weight_limit: The most that the sizes of its forecast's weights may add up to.
  loss_weight: What it minds a forecast error, in currency per MW².

MicrogridSpec:
  quota: Its emission quota, in tonnes an hour.
  feeder: "`feeder15`, or a radial MATPOWER file whose reference bus meets the grid. Without one it is a single bus."
  exchange_limit: The most MW either way. Sold reserve counts as export.
  load: Its forecast load, spread like the feeder's loads, which are its default.
  units: Its controllable units.
  batteries: Its storage.
  pv: Its solar plants.
  wind: Its wind turbines.
  lost_load_value: In a `pool`, its penalty for a MWh of reserve that it fails to deliver.
  reserve_ratio: In a `pool`, the most reserve for each MW of output.
  uncertainty: With `given_prices`, how its load and weather differ from their forecasts.
  planning: With `given_prices`, how `best_response` solves its plan.

Placed:
  bus: Its number on the microgrid's own feeder; by default where that meets the grid.

LocalUnitSpec:
  _title: Microgrid unit
  _about: One of a microgrid's `units`.
  capacity: The most MW.
  linear_cost: The cost of its first MWh.
  quadratic_cost: At P MW, it costs this times P² an hour on top.
  reserve_cost: Per MW of reserve an hour.
  emission_factor: Tonnes per MWh.
  ramp: The MW by which its output may change in a period.
  initial_output: Its MW before the first period.

BatterySpec:
  _title: Battery
  _about: One of a microgrid's `batteries`.
  power: The most MW either way.
  max_energy: The most MWh stored.
  min_energy: The least MWh stored.
  initial_energy: The MWh at the start, and at the end of a planned day. Without it a battery starts at `min_energy`, and a backtest's planner chooses where each day ends.
  efficiency: Each way.
  cost: Per MWh charged or discharged.
  reserve_cost: Per MW of reserve an hour.

RenewableSpec:
  _title: Renewable plant
  _about: One of a microgrid's `pv` or `wind`.
  capacity: The most MW.
  forecast: The MW expected.
  cost: Per MWh produced.

UncertaintySpec:
  _title: Microgrid uncertainty
  _about: See [microgrid.md](microgrid.md#the-agent).
  load_deviation: The standard deviation of load, which is normal, as a share of its forecast.
  pv_deviation: The same for sun, which has a Beta distribution.
  wind_shape: That of a Weibull wind speed; higher is surer.
  persistence: The correlation of one hour's error with the next.
  history: Past days' ratios of actual to forecast, in place of those distributions.
  drawn: The scenarios drawn for a plan.
  kept: The scenarios left after fast-forward selection.
  seed: The seed of those draws.

WeatherHistory:
  _title: Forecast history
  _about: It needs `file`, and at least one pair of columns.
  load: The columns of load.
  pv: The columns of solar output.
  wind: The columns of wind output.

PlanningSpec:
  _title: Planning
  _about: See [microgrid.md](microgrid.md#the-planner).
  gap: The relative optimality gap at which the solver stops.
  absolute_gap: The same in currency. Either gap is enough.
  time_limit: Seconds for one plan.
  sold_reserve: Whether reserve that is not called stays `held`, or can be `resold` as energy, as in the paper.
  charging: Whether charging `wears` a battery at its `cost`, or `earns` that, as in the paper.

CDGSpec:
  units: Its controllable units, offered together at one price.

UnitSpec:
  _title: Alliance unit
  _about: At P MW, it costs `linear_cost` × P + `quadratic_cost` × P² + `cubic_cost` × P³ an hour.
  capacity: The most MW.
  linear_cost: The cost of its first MWh. It is offered only at a bid that covers this.
  quadratic_cost: The factor of P².
  cubic_cost: The factor of P³.
  emission_factor: Tonnes per MWh.

VPPSpec:
  renewables: The forecast MW of each of its renewable plants.

VMGSpec:
  load: Its own load, which it serves first.
  curtailable_share: The share of that load which it may curtail.
  curtailment_cost: The cost of a MWh curtailed.

DemandResponseSpec:
  linear_cost: The cost of the first MWh curtailed.
  quadratic_cost: At P MW curtailed, it costs this times P² an hour on top.
  cost_form: In the `forward` market, `printed` puts the quadratic cost on what is not curtailed, as the paper does.

ConsumerSpec:
  load: The MW that it bids for, on top of `demand`.
  value: What a MWh is worth to it.

OwnerSpec:
  assets: What it owns. Each has a `kind`, perhaps a `bus` of its own, and that kind's settings.
  quota: Its emission quota, in tonnes an hour.
  forward_cover: The share that it has sold ahead, of what it would sell in each period if all bid truthfully.
  forward_price: Of those sales; by default each period's price if all bid truthfully.

AssetSpec:
  _about: An asset is listed under an `owner`'s `assets`, or is an agent of its own. [national.md](national.md) explains them.

Described:
  technology: A name by which results and markups are grouped.

Fuelled:
  fuel: A name in `market.fuels`.
  emission_factor: Tonnes of CO2 for a MWh of fuel.
  cycling: By a number of hours, what it adds to its price for each GW by which the residual load lies above its mean over so many hours around.

Thermal:
  capacity: MW.
  efficiency: MWh from a MWh of fuel, at its first MW. It is needed with a `fuel`.
  worst_efficiency: The same at its last available MW; by default `efficiency`.
  variable_cost: Beside fuel and CO2.
  availability: The share of its capacity that it can give. With a capacity of 1, it is in MW.
  outage: The share of that which is out of service.
  must_run: The share of its capacity that is offered at the floor, as far as it is available.
  markup: What even a truthful bid adds to the cost of its first MW.
  last_markup: The same for its last available MW; by default `markup`.
  premium: A subsidy on top of the price.
  strike_price: Of a contract for difference, which tops the price up or down to this, unless the price is negative.
  feed_in_tariff: What it gets in all, whatever the price.

Units:
  capacity: MW.
  min_output: MW, while it is on.
  efficiency: MWh from a MWh of fuel. It is needed with a `fuel`.
  variable_cost: Beside fuel and CO2.
  no_load_cost: For each hour in which it is on.
  cost_curve: By MW, what an hour at that output adds. It reaches from `min_output` to `capacity`, and its slope may only rise.
  start_cost: One number, or by the hours off from which each holds. A shorter rest costs the first.
  min_up_hours: Its shortest run.
  min_down_hours: Its shortest rest.
  ramp_up: MW an hour, by which its output above `min_output` may rise. Reserve counts in a rise.
  ramp_down: MW an hour, by which that may fall.
  start_ramp: The most MW in the first period of a run.
  stop_ramp: The most MW in the last period of a run.
  must_run: Keeps it on, whenever it is available.
  availability: The share of its capacity that it can give. Below `min_output` it is off.
  initial_output: MW before the first day. By default it is off, unless it must run.
  initial_hours: For how long it has been on, or off, by then; by default long enough to limit nothing.

Blocks:
  power: MW that it sells, or if negative buys.
  price: What a MWh costs it, or is worth to it.
  min_share: The least share of `power` at which it can be accepted.
  parent: A block that must be accepted for this one to be.
  group: Of all blocks with this name, at most one is accepted.

Neighbours:
  imports: The most MW that the neighbours deliver.
  exports: The most MW that they take.
  price: Theirs while nothing flows, before the factors below.
  slope: By which it rises for each MW of net imports.
  fuel_factor: The multiple of the cost of `fuel`, with its CO2, that is added to their price.
  load_factor: What is added for each GW of `demand`.
  residual_load_factor: What is added for each GW of residual load.

Stores:
  power: The most MW that it discharges.
  max_energy: MWh.
  charging_power: By default `power`.
  min_energy: MWh.
  initial_energy: By default it starts half full.
  efficiency: Of discharging.
  charging_efficiency: By default `efficiency`.
  variable_cost: For a MWh discharged.

PlannedStores:
  prices: That it plans on.

FleetTable:
  _title: Fleet table
  _about: A row for each plant or technology, and a column for each setting of [its kind](#assets), with `name` and `owner`.
  kind: Of the rows that name none.

Markup:
  most: The highest markup; by default the range of prices.

_SeveralMarkups:
  most: The highest markup; by default the range of prices.

SupplyCurve:
  steps: The number of parts.

Withholding:
  most: The highest share that it may withhold.

StrategySpec:
  _about: A strategy is a name, or a mapping of `name` and its options. It says what the numbers of an action mean.

PolicySpec:
  _about: A policy is a name, or a mapping of `name` and its options. Your own is `module:Class` or `file.py:Class`; see [agents.md](agents.md#your-own-policy).

Fixed:
  _about: Its options are the agent's action fields, such as `price` and `share`. Each is a number, or a list by period.

Optimiser:
  start: Its first bids are `truthful`, or `random` points of the grid.

RegretMatching:
  state: "What it tells days apart by: the calendar `day`, the level of `scarcity`, or `none`."
  states: The levels of scarcity.
  candidates: The most actions that it keeps for each period and state.

BestResponse:
  state: With `day`, each calendar day has bids of its own. With `none`, all days share them.
  inertia: The chance that a period's bid stays, so that rivals seldom move at once.
  memory: The share of the days so far over which rivals' play is averaged. With 0, it is yesterday alone.

Tabular:
  exploration: The chance of a random action, at the start.
  exploration_days: The days after which that chance has halved.
  states: How many values the state can take. With `none` there is one.
  state: "What it tells days apart by: `award`, `none`, `scarcity`, or your function as `module:function`. See [agents.md](agents.md#the-state)."
  average_memory: Frozen, it plays its average strategy over about this last share of the days. With 0, it plays the latest.

QLearning:
  learning_rate: The weight of a new reward in an action's value.
  discount: The weight of the next day's value.
  initial_value: Every action's value at the start. A high one makes it try them all.
  learning_rate_days: The days after which the learning rate has halved. By default it stays.

WolfPHC:
  win_step: The step towards the best action while it is winning.
  lose_step: The step while it is losing.
  step_days: The days after which both steps have halved. By default they stay.

Conservative:
  maximin_step: The step towards the bid whose worst reward so far is highest.
  maximin_days: The days over which that step grows to its full size.

MixedWolfPHC:
  wolf_weight: The chance of playing `wolf_phc`, and not `cpf`.
  conservative_days: The days after which the chance of playing `cpf` has halved. By default it stays.

PPO:
  networks: Whether agents with these same options each have their own, or share one set.
  critic: With `central`, the critic also sees rivals' observations and bids, and the weather. It is used in training only.
  actions: "`categorical` bids on the grid alone. `continuous` can also bid between its points."
  observe: The observations that it gets; by default all.
  hidden: The widths of the networks' hidden layers.
  batch: The samples for an update. A sample is one period of one world.
  epochs: Passes through a batch.
  minibatches: Gradient steps in a pass.
  clip: By how much a pass may change an action's chance to any gain, as a share.
  discount: The weight of tomorrow's worth.
  learning_rate: Adam's, at the start.
  exploration: The weight of keeping all bids in play, at the start.
  pull: The final weight of staying near its own average policy.
  settling_updates: Exploration has halved after so many, and the learning rate after twice as many. The pull has half its weight after five times as many.
  average_memory: The share of the updates that the average policy reaches back over.

Tuner:
  trials: The points that it tries before it keeps the best.
  trial_days: The days for which each is tried.
  fields: The action fields to tune; by default all.

Bayesian:
  noisy: Whether rewards are taken to be noisy. By default they are, except the pool operator's.

Regression:
  step: Its first step up the gradient. It grows while gradients agree, and halves when they turn.
