# Five virtual alliances bid in a distribution system operator's energy, reserve and carbon markets.
# Unit costs, quotas and price ranges are those of Zhu et al. (docs/dva.md). Ownership, buses, line
# limits, the penalty and all profiles are synthetic. Power is in MW, emissions in tonnes.
format_version: 1
name: dva
description: Five alliances in a DSO's energy, reserve and carbon markets, 24 hours, 33-bus feeder
currency: RMB
periods: 24                    # hours in a day
days: 40000                    # at most; a run stops at equilibrium
worlds: 1                      # independent replicas, stepped together
seed: 0

network: ieee33                # a bundled name, a MATPOWER file, or null for a single bus
line_limits: {17-18: 0.9, 6-26: 0.8}

# The operator's own customers, spread over the buses like the network's loads. They make up 68% of
# the profile; the two microgrids' loads are the rest. A series can also be a number, a list, or
# {file: load.csv, column: mw}.
demand:
  values: &load [4.2, 4.0, 3.87, 3.9, 4.0, 4.15, 4.35, 4.5, 4.61, 5.11, 5.4, 5.66,
                 5.5, 5.6, 5.9, 6.2, 6.6, 7.0, 7.44, 7.2, 6.6, 5.6, 4.9, 4.45]
  scale: 0.68
  origin: synthetic

market:
  kind: nodal
  price_tick: 10               # all bids snap to it
  shares: [1.0, 0.7, 0.4]      # of its renewable forecast that an alliance may offer
  energy: {price_floor: 110, price_cap: 200}
  reserve:                     # `reserve: false` switches it off; so for carbon and uncertainty
    price_floor: 160
    price_cap: 250
    load_change_factor: 1.1    # the need, times the change in demand from the hour before
    capacity_share: 0.15       # the most that an alliance may offer
  carbon: {price_floor: 250, price_cap: 340}
  uncertainty:                 # actual renewable output as a multiple of its forecast
    levels: [0.4, 0.7, 1.0, 1.3, 1.6]
    probabilities: [0.1, 0.2, 0.4, 0.2, 0.1]
  shortfall_penalty: 250       # per MWh sold and not delivered
  retail_price: 220            # what consumers pay, and microgrids when they are short

policy:                        # for agents without their own; `gridagora list` names the others
  name: ml_wolf_phc            # its defaults are the paper's, and reach no equilibrium here
  states: 1                    # all days are alike, so there is nothing to tell apart ...
  discount: 0                  # ... and today's bid changes nothing tomorrow
  learning_rate: 0.25
  win_step: 0.03
  lose_step: 0.06
  step_days: 10000             # after which both steps have halved
  exploration: 1               # the chance of a random bid ...
  exploration_days: 700        # ... has halved after this many days
  conservative_days: 3         # so has that of a conservative one
  average_memory: 0.2         # a check judges the average strategy over this last share of days

agents:                        # add `ramp: 0.3` to limit the hourly change in an agent's offer
  cdg:
    kind: cdg
    bus: 6
    quota: 0.55032             # an hour
    units:                     # run in this order; cost an hour = linear P + quadratic P² + cubic P³
      mt: &mt {capacity: 0.5, linear_cost: 20, quadratic_cost: 10, cubic_cost: 20, emission_factor: 0.407}
      chp: &chp {capacity: 0.8, linear_cost: 1, quadratic_cost: 49.5, cubic_cost: 0.5, emission_factor: 0.667}
      fc: &fc {capacity: 0.6, linear_cost: 197.6, emission_factor: 0.543}
  vpp1:
    kind: vpp
    bus: 18
    quota: 0.38968
    units: {chp: *chp}
    renewables:                # forecasts, which add up
      mix:
        values: &sun [0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.5553, 0.7, 0.8243, 0.9196, 0.9796, 1.0,
                      0.9796, 0.9196, 0.8243, 0.7, 0.5553, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4]
        scale: 0.7
        origin: synthetic
  vpp2:
    kind: vpp
    bus: 25
    quota: 0.55032
    units: {mt: *mt, chp: *chp, fc: *fc}
    renewables: {mix: {values: *sun, scale: 0.4, origin: synthetic}}
  vmg1:
    kind: vmg
    bus: 30
    quota: 0.55032
    units: {mt: *mt, chp: *chp, fc: *fc}
    renewables: {mix: {values: *sun, scale: 0.4, origin: synthetic}}
    load: {values: *load, scale: 0.08, origin: synthetic}
    curtailable_share: 0.1
    curtailment_cost: 180      # per MWh
  vmg2:                        # short in the evening, when it buys
    kind: vmg
    bus: 22
    quota: 0.51656
    units: {mt: *mt, chp: *chp}
    renewables: {mix: {values: *sun, scale: 0.4, origin: synthetic}}
    load: {values: *load, scale: 0.24, origin: synthetic}
    curtailable_share: 0.1
    curtailment_cost: 180

equilibrium:
  tolerance: 0.01              # NashConv, as a share of the agents' absolute profits
  rounds: 100                  # days of frozen play in a check
  max_rounds: 128              # a close verdict waits for the next check; null lets it search on
  first_check: 2500            # the gaps between checks double from here ...
  check_every: 5000            # ... up to this
  stop: true                   # false plays all the days
