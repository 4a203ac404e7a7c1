import numpy as np
import pytest

from gridagora.learners.bayesian import BayesianSearch
from gridagora.learners.bisection import Bisection

pytestmark = pytest.mark.filterwarnings("error")


def run(search, evaluate, evaluations=20):
    for _ in range(evaluations):
        point = search.suggest()
        search.tell(point, *np.atleast_1d(evaluate(point)))
    return search.best()


@pytest.mark.parametrize("seed", range(3))
def test_the_higher_of_two_peaks_is_found(seed):
    def peaks(x):
        return np.exp(-((x - 2) ** 2)) + 1.5 * np.exp(-((x - 7.5) ** 2))

    assert run(BayesianSearch([0], [10], seed), peaks) == pytest.approx([7.5], abs=0.05)


def test_a_fixed_dimension_stays_while_the_others_are_tuned():
    peak = np.array([0.3, 2.0, -4.0, 0.8])
    search = BayesianSearch([0, 2, -5, 0], [1, 2, 5, 1], seed=0)
    best = run(search, lambda x: -np.sum(((x - peak) / [1, 1, 10, 1]) ** 2), 30)
    assert best[1] == 2
    assert (np.abs(best - peak) <= [0.05, 0, 0.5, 0.05]).all()


@pytest.mark.parametrize("noisy", [False, True])
def test_a_box_of_one_point_and_a_flat_function_do_no_harm(noisy):
    assert run(BayesianSearch([2], [2], 0, noisy=noisy), lambda x: 1.0, 6) == [2]
    assert 0 <= run(BayesianSearch([0], [1], 0, noisy=noisy), lambda x: 1.0, 6) <= 1


@pytest.mark.parametrize("seed", range(3))
def test_noise_is_averaged_out(seed):
    rng = np.random.default_rng(seed)
    search = BayesianSearch([0], [1], seed, noisy=True)
    best = run(search, lambda x: -4 * (x - 0.3) ** 2 + rng.normal(0, 0.1), 40)
    assert best == pytest.approx([0.3], abs=0.1)


@pytest.mark.parametrize("seed", range(2))
def test_a_noisy_profit_of_two_parameters_is_nearly_maximised(seed):
    def profit(price, share):  # at most 400, for a price of 30 and a share of 0.6
        return (price - 10) * (50 - price) * share * (1.2 - share) / 0.36

    rng = np.random.default_rng(seed)
    search = BayesianSearch([10, 0], [50, 1], seed, noisy=True)
    assert profit(*run(search, lambda x: profit(*x) + rng.normal(0, 30), 50)) >= 380


@pytest.mark.parametrize("make", [Bisection, lambda low, high: BayesianSearch(low, high, 0)])
class TestUnderAConstraint:
    def test_the_search_ends_on_the_last_feasible_step(self, make):
        best = run(make([0.0], [1.0]), lambda x: (x[0], np.floor(100 * x[0] ** 2) - 16))
        assert 0.4 <= best[0] < np.sqrt(0.17)

    @pytest.mark.parametrize(
        ("players", "untuned_rate", "power"),
        [(4, 0.28, 1), (6, 0.3, 0.7), (14, 0.45, 1.5), (14, 0.8, 0.5)],
    )
    def test_a_breach_rate_on_275_days_ends_just_under_its_target(
        self, make, players, untuned_rate, power
    ):
        # Each day has an epsilon above which it is breached, so the rate rises in uneven steps.
        breached_above = 0.2 * (np.random.default_rng(players).random(275) / untuned_rate) ** (
            1 / power
        )

        def rate(epsilon):
            return np.mean(breached_above < epsilon)

        search = make([0.2 / (2 * players)], [0.2])
        best = run(search, lambda x: (100 * np.sqrt(x[0]) - 9000, rate(x) - 0.2))
        assert 0.17 <= rate(best) <= 0.2 < rate(0.2)

    def test_a_feasible_upper_end_is_kept(self, make):
        assert run(make([0.01], [0.2]), lambda x: (x[0], x[0] - 0.5), 8) == [0.2]

    def test_with_nothing_feasible_the_least_excess_is_best(self, make):
        assert run(make([0.01], [0.2]), lambda x: (x[0], x[0] + 0.5), 8) == [0.01]

    def test_many_dimensions_do_as_well_as_a_common_value(self, make):
        def evaluate(x):
            return np.log(x + 0.1).mean(), x.mean() - 0.3

        value, excess = evaluate(run(make(np.zeros(14), np.ones(14)), evaluate))
        assert excess <= 0
        assert value >= np.log(0.4) - 0.005


def test_the_search_leaves_the_diagonal_for_a_better_point():
    # On the unit circle, x + 3y is at most the root of 10; on the diagonal, the root of 8.
    best = run(BayesianSearch([0, 0], [1, 1], 0), lambda x: (x @ [1, 3], x @ x - 1), 25)
    assert best @ best <= 1
    assert best @ [1, 3] == pytest.approx(np.sqrt(10), abs=0.03)


def test_the_start_comes_first_and_asking_changes_nothing():
    asked, left_alone = (BayesianSearch([0], [1], seed=3, start=[0.7]) for _ in range(2))
    assert asked.best() == asked.suggest() == [0.7]
    for _ in range(7):
        point = asked.suggest()
        asked.best()
        assert asked.suggest() == point
        for search in (asked, left_alone):
            search.tell(point, np.sin(5 * point[0]))
    assert asked.suggest() == left_alone.suggest()
