import numpy as np
import pytest

from gridagora.agents.assets.battery_plans import best_cycle, steady_mornings

from cycles import best_cyclic_profit
from support import model_of


def batteries_of(*batteries):
    named = {f"cell{place}": battery for place, battery in enumerate(batteries)}
    store = {"kind": "microgrid", "load": 0, "batteries": named}
    return model_of({"demand": 1, "agents": {"store": store}}).market.agents[0].batteries


def follow(wishes, energy, power, max_energy, efficiency, hours):
    """The MW discharged in each period, and the MWh left at the end."""
    discharges = []
    for wish in wishes.ravel():
        drawn = hours * power * wish * (1 / efficiency if wish > 0 else efficiency)
        drawn = energy - np.clip(energy - drawn, 0, max_energy)
        discharges.append(drawn / hours * (efficiency if drawn > 0 else 1 / efficiency))
        energy -= drawn
    return np.array(discharges), energy


@pytest.mark.parametrize("seed", range(40))
def test_the_best_cycle_closes_and_earns_what_a_linear_program_does(seed):
    rng = np.random.default_rng(seed)
    prices = rng.uniform(5, 100, (rng.integers(1, 4), rng.choice([4, 12, 24])))
    hours, cost = rng.choice([0.5, 1.0]), rng.uniform(0, 3)
    battery = {"power": 2.0, "max_energy": rng.uniform(1, 12), "efficiency": rng.uniform(0.8, 1)}
    megawatts = np.linspace(-2, 2, 41)
    utility = hours * (prices[..., None] * megawatts - cost * np.abs(megawatts))

    cycle = best_cycle(batteries_of(battery), hours, utility)
    start = cycle.morning_energy[0, 0]
    discharge, end = follow(cycle.wishes, start, hours=hours, **battery)
    profit = hours * (prices.ravel() @ discharge - cost * np.abs(discharge).sum())
    best = best_cyclic_profit(prices.ravel(), cost=cost, hours=hours, **battery)
    assert end == pytest.approx(start, abs=1e-9)
    assert 2 * cycle.moved.ravel() == pytest.approx(discharge, abs=1e-9)
    assert 0.99 * best <= profit <= best + 1e-6


def test_a_battery_without_power_stays_idle():
    batteries = batteries_of({"power": 0, "max_energy": 4, "initial_energy": 1})
    cycle = best_cycle(batteries, 1.0, np.zeros((2, 3, 5)))
    assert not cycle.wishes.any()
    assert cycle.morning_energy.tolist() == [[1], [1]]


@pytest.mark.parametrize("seed", range(10))
def test_steady_mornings_are_where_a_repeated_timetable_ends_up(seed):
    wishes = np.random.default_rng(seed).uniform(-1, 1, (2, 3))
    cells = [
        {"power": 2, "max_energy": 9, "efficiency": 1},
        {"power": 3, "max_energy": 2, "efficiency": 0.8},
    ]
    mornings = steady_mornings(batteries_of(*cells), 0.5, wishes[None])[0]
    for place, cell in enumerate(cells):
        first = follow(np.tile(wishes, (500, 1)), 1.0, hours=0.5, **cell)[1]
        second = follow(wishes[0], first, hours=0.5, **cell)[1]
        assert mornings[:, place] == pytest.approx([first, second])
