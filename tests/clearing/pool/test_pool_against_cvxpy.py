import cvxpy as cp
import numpy as np
import pytest

from gridagora.clearing.pool.offers import MicrogridOffers
from gridagora.clearing.pool.risk import worst_case_cvar
from gridagora.clearing.pool.self_schedule import SelfSchedule


@pytest.mark.parametrize("pricing", ["competitive", "leader"])
@pytest.mark.parametrize("seed", range(6))
def test_congested_days_clear_as_in_the_plain_model(random_case, plain_model, seed, pricing):
    pool, day = random_case(seed, pricing)
    result, expected = pool.clear(**vars(day)), plain_model(pool, day)

    assert np.ptp(expected.price, axis=1).max() > 1
    assert result.objective == pytest.approx(expected.objective, rel=1e-8)
    assert result.price == pytest.approx(expected.price, abs=2e-3)
    assert result.reserve_price == pytest.approx(expected.reserve_price, abs=2e-3)
    assert result.flow == pytest.approx(expected.flow, abs=2e-3)
    for index in np.flatnonzero(np.isfinite(day.epsilon)):
        arguments = pool.errors[index], result.reserve[:, index], 0.5, pool.risk.radius
        assert worst_case_cvar(*arguments, day.epsilon[index]) <= pool.risk.cap + 1e-6


@pytest.mark.parametrize(
    "size", [{"scale": 2.5}, {"units": 0}, {"microgrids": 0}, {"units": 0, "microgrids": 0}]
)
def test_scarce_and_one_sided_days_cost_the_same(random_case, plain_model, size):
    pool, day = random_case(1, **size)
    result = pool.clear(**vars(day))

    assert result.objective == pytest.approx(plain_model(pool, day).objective, rel=1e-8)
    served = result.thermal_output.sum(1) + result.output.sum(1) + result.shed.sum(1)
    assert served == pytest.approx(day.load.sum(1) + day.microgrid_load.sum(1), abs=1e-5)
    assert result.price[result.shed > 1e-4] == pytest.approx(pool.price_cap, abs=1e-3)


def plain_utilities(pool, day, result, index):
    """A microgrid's utility at its prices: of its award, and of the best it could do."""
    capacity, linear, quadratic, reserve_cost, ratio, value = (
        each[..., index] for each in day.microgrids
    )
    hours, risk = pool.period_hours, pool.risk
    output, reserve = (cp.Variable(capacity.size, nonneg=True) for _ in range(2))
    shortfall, margin = hours * pool.errors[index] @ reserve, risk.radius * hours * cp.max(reserve)
    revenue = result.microgrid_price[:, index] @ (output - day.microgrid_load[:, index])
    revenue += result.microgrid_reserve_price[:, index] @ reserve
    cost = linear @ output + quadratic @ output**2 + reserve_cost @ reserve
    utility = hours * (revenue - cost) - value * (cp.mean(cp.pos(shortfall)) + margin)
    limits = [
        output + risk.holds_headroom * reserve <= capacity,
        reserve <= cp.multiply(ratio, output),
    ]
    if np.isfinite(epsilon := day.epsilon[index]):
        edge = cp.Variable()
        limits += [edge + (margin + cp.mean(cp.pos(shortfall - edge))) / epsilon <= risk.cap]
    best = cp.Problem(cp.Maximize(utility), limits).solve(cp.CLARABEL)
    output.value, reserve.value = result.output[:, index], result.reserve[:, index]
    return utility.value, best


@pytest.mark.parametrize("pricing", ["competitive", "leader"])
@pytest.mark.parametrize("seed", range(6))
def test_no_microgrid_gains_by_reoptimising_at_its_prices(random_case, seed, pricing):
    pool, day = random_case(seed, pricing)
    result = pool.clear(**vars(day))

    for index, errors in enumerate(pool.errors):
        awarded, best = plain_utilities(pool, day, result, index)
        assert awarded == pytest.approx(best, abs=1e-5)
        utility, output, _ = SelfSchedule(errors, pool.period_hours, pool.risk).solve(
            MicrogridOffers(*(each[..., [index]] for each in day.microgrids)),
            day.microgrid_load[:, index],
            result.microgrid_price[:, index],
            result.microgrid_reserve_price[:, index],
            day.epsilon[index],
        )
        assert utility == pytest.approx(best, abs=1e-5)
        assert output == pytest.approx(result.output[:, index], abs=2e-3)


def test_a_result_does_not_depend_on_earlier_clearings(random_case):
    fresh, day = random_case(0)
    used, _ = random_case(0)
    for seed, scale in [(1, 1.0), (2, 2.5)]:
        used.clear(**vars(random_case(seed, scale=scale)[1]))

    for first, later in zip(fresh.clear(**vars(day)), used.clear(**vars(day)), strict=True):
        np.testing.assert_array_equal(first, later)
