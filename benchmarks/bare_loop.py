"""`dva-noon` with WoLF-PHC learners as one compiled loop, and nothing that it does not need.

It shares no code with the engine. Sizes and rates are constants to the compiler, and a world plays
all its days at once, so that its tables stay in the processor's nearest cache.
"""

import numba
import numpy as np

DEMAND, PENALTY, LOWEST_BID, TICK = 5.66, 250.0, 110.0, 10.0
AGENTS, BIDS, STATES = 5, 10, 8
# Capacity, then linear, quadratic and cubic cost: a microturbine, a CHP unit and a fuel cell.
UNITS = np.array([[0.5, 20, 10, 20], [0.8, 1, 49.5, 0.5], [0.6, 197.6, 0, 0]])
OWNS = np.array([[1, 1, 1], [0, 1, 0], [1, 1, 1], [1, 1, 1], [1, 1, 0]])  # [agent, unit]
FORECAST = np.array([0.0, 0.7, 0.4, 0.4, 0.4])
WEATHER = np.repeat([0.4, 0.7, 1.0, 1.3, 1.6], [1, 2, 4, 2, 1])  # ten equally likely outcomes
LEARNING_RATE, DISCOUNT, WIN_STEP, LOSE_STEP = 0.01, 0.8, 0.008, 0.016
EXPLORATION, EXPLORATION_DAYS = 0.1, 2000.0

PRICES = LOWEST_BID + TICK * np.arange(BIDS)
READY = (OWNS * UNITS[:, 0])[:, None] * (UNITS[:, 1] <= PRICES[:, None])  # [agent, bid, unit]
OFFERED = FORECAST[:, None] + READY.sum(axis=-1)
STATES_PER_MW = STATES / (FORECAST + OWNS @ UNITS[:, 0])

inlined = numba.njit(inline="always", fastmath=True, error_model="numpy")


@numba.njit(fastmath=True, error_model="numpy")
def play(seeds, days, first_counted):
    """[world, 1 + agent]: the mean price, then mean profits, from the day `first_counted` on."""
    totals = np.zeros((seeds.size, 1 + AGENTS))
    value, policy, average = np.empty((3, AGENTS, STATES, BIDS))
    visits, highest = np.empty((AGENTS, STATES)), np.empty((AGENTS, STATES))
    state, bid, supply = np.empty(AGENTS, np.uint64), np.empty(AGENTS, np.uint64), np.empty(BIDS)
    for world, seed in enumerate(seeds):
        value[:], policy[:], average[:] = 0.0, 1 / BIDS, 1 / BIDS
        visits[:], highest[:], state[:] = 0.0, 0.0, 0
        for day in range(1, days + 1):
            exploration = EXPLORATION / (1 + day / EXPLORATION_DAYS)
            supply[:] = 0.0
            for agent in range(AGENTS):
                seed, draw, other_draw = _two_uniforms(seed)
                sampled = _sample(policy, agent, state[agent], draw)
                bid[agent] = int(draw * BIDS) if other_draw < exploration else sampled
                supply[bid[agent]] += OFFERED[agent, bid[agent]]
            marginal, accepted = _clear(supply)
            is_counted = day >= first_counted
            totals[world, 0] += is_counted * PRICES[marginal]
            for agent in range(AGENTS):
                seed, draw, tie_draw = _two_uniforms(seed)
                own, now = bid[agent], state[agent]
                award = OFFERED[agent, own] * ((own < marginal) + (own == marginal) * accepted)
                need = award - WEATHER[int(draw * WEATHER.size)] * FORECAST[agent]
                profit = PRICES[marginal] * award - _cost_of_delivery(agent, own, max(need, 0.0))
                totals[world, 1 + agent] += is_counted * profit

                state[agent] = min(int(award * STATES_PER_MW[agent]), STATES - 1)
                target = profit + DISCOUNT * highest[agent, state[agent]]
                value[agent, now, own] += LEARNING_RATE * (target - value[agent, now, own])
                visits[agent, now] += 1.0
                best = _best_bid(value, agent, now, tie_draw)
                highest[agent, now] = value[agent, now, best]
                _climb(policy, average, value, agent, now, best, 1.0 / visits[agent, now])
    return totals / (days - first_counted + 1)


@inlined
def _two_uniforms(seed):
    """The two halves of one step of xorshift64*."""
    seed ^= seed >> np.uint64(12)
    seed ^= seed << np.uint64(25)
    seed ^= seed >> np.uint64(27)
    bits = seed * np.uint64(0x2545F4914F6CDD1D)
    return seed, np.uint32(bits >> np.uint64(32)) * 2.0**-32, np.uint32(bits) * 2.0**-32


@inlined
def _sample(policy, agent, state, draw):
    chosen = 0
    for bid in range(BIDS - 1):
        draw -= policy[agent, state, bid]
        chosen += draw >= 0.0
    return chosen


@inlined
def _clear(supply):
    """The marginal bid, and the share of its offers that is accepted. Supply always suffices."""
    marginal, unmet, total = 0, DEMAND, 0.0
    for bid in range(BIDS - 1):
        total += supply[bid]
        marginal += total < DEMAND
        unmet -= supply[bid] * (total < DEMAND)
    return np.uint64(marginal), unmet / supply[marginal]


@inlined
def _cost_of_delivery(agent, bid, need):
    cost = 0.0
    for unit in range(len(UNITS)):
        mw = min(need, READY[agent, bid, unit])
        cost += mw * (UNITS[unit, 1] + mw * (UNITS[unit, 2] + mw * UNITS[unit, 3]))
        need -= mw
    return cost + PENALTY * need


@inlined
def _best_bid(value, agent, state, draw):
    """`draw` chooses among equals."""
    top, best, equals = value[agent, state, 0], 0, 0
    for bid in range(1, BIDS):
        top = max(top, value[agent, state, bid])
    for bid in range(BIDS):
        is_top = value[agent, state, bid] == top
        best, equals = bid if is_top else best, equals + is_top
    if equals > 1:
        to_skip, best = int(draw * equals), -1
        while to_skip >= 0:
            best += 1
            to_skip -= value[agent, state, best] == top
    return np.uint64(best)


@inlined
def _climb(policy, average, value, agent, state, best, weight):
    lead = gained = 0.0
    for bid in range(BIDS):
        gap = policy[agent, state, bid] - average[agent, state, bid]
        average[agent, state, bid] += gap * weight
        lead += gap * (1.0 - weight) * value[agent, state, bid]
    part = (WIN_STEP if lead > 0.0 else LOSE_STEP) / (BIDS - 1)
    for bid in range(BIDS):
        given = min(policy[agent, state, bid], part)
        policy[agent, state, bid] -= given
        gained += given
    policy[agent, state, best] += gained
