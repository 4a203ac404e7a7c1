import numpy as np
import pytest
from scipy.stats import kstest

from gridagora.core.streams import Streams

FIRST_DAY, CYCLE, POSITIONS, BLOCKS = 5, 3, 4, 2


def draws_of(strata, worlds):
    """[block, turn, day of the cycle, world, position]."""
    streams = Streams.of_worlds((1, world) for world in range(worlds))
    stratified = streams.stratified(FIRST_DAY, CYCLE, strata)
    days = FIRST_DAY + np.arange(BLOCKS * strata * CYCLE)
    draws = [stratified.uniform(day, POSITIONS) for day in days.tolist()]
    return np.reshape(draws, (BLOCKS, strata, CYCLE, worlds, POSITIONS))


@pytest.mark.parametrize("strata", [1, 2, 3, 7, 16, 17, 50])
def test_each_block_has_one_draw_in_each_stratum(strata):
    parts = np.sort(np.floor(draws_of(strata, 20) * strata), axis=1)
    assert (np.moveaxis(parts, 1, -1) == np.arange(strata)).all()


@pytest.mark.parametrize("strata", [2, 5, 12])
def test_each_draw_alone_is_uniform(strata):
    for turn in draws_of(strata, 500).swapaxes(0, 1):
        assert kstest(turn.ravel(), "uniform").pvalue > 1e-4


@pytest.mark.parametrize("strata", [2, 5, 12])
def test_positions_successive_days_and_blocks_are_not_correlated(strata):
    """Only the turns of one block hang together, so one turn is looked at at a time."""
    worlds = 4000
    for turn in draws_of(strata, worlds).swapaxes(0, 1):
        series = turn.swapaxes(2, 3).reshape(-1, worlds)
        correlation = np.corrcoef(series) - np.eye(len(series))
        assert np.abs(correlation).max() < 5 / np.sqrt(worlds)


@pytest.mark.parametrize("strata", [5, 12, 50])
def test_two_positions_are_paired_as_by_a_random_shuffle(strata):
    """The correlation of two random orders of n things has a variance of 1 / (n - 1)."""
    parts = np.floor(draws_of(strata, 1000) * strata)
    scores = (parts - parts.mean()) / parts.std()
    correlation = (scores[..., 0] * scores[..., 1]).mean(axis=1)
    assert correlation.var() == pytest.approx(1 / (strata - 1), rel=0.15)


def test_a_draw_depends_on_neither_other_worlds_nor_other_positions():
    alone = Streams.of_worlds([(1, 2)]).stratified(FIRST_DAY, CYCLE, 7)
    among = draws_of(7, 3)[0, 1, 1, 2]
    assert alone.uniform(FIRST_DAY + CYCLE + 1, 2, start=2)[0].tolist() == among[2:].tolist()
