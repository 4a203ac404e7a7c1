import numpy as np
import pandas as pd
import pytest

from gridagora.data.synthetic import synthetic_profile
from gridagora.errors import InputError


@pytest.mark.parametrize("kind", ["load", "pv", "wind"])
def test_a_profile_is_per_unit_seeded_and_extends_a_shorter_one(kind):
    profile = synthetic_profile(kind, 60, seed=3)
    assert profile.shape == (60, 24)
    assert 0 <= profile.min() < profile.max() <= 1
    assert np.array_equal(profile[:7], synthetic_profile(kind, 7, seed=3))
    assert not np.array_equal(profile, synthetic_profile(kind, 60, seed=4))


def test_load_peaks_near_one_and_the_sun_sets():
    assert synthetic_profile("load", 14, seed=0).max() > 0.95
    assert not synthetic_profile("pv", 14, seed=0)[:, [0, 1, 2, 3, 21, 22, 23]].any()


@pytest.mark.parametrize("arguments", [("sun", 1, 0), ("pv", 0, 0), ("pv", 1.5, 0), ("pv", 1, -1)])
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(InputError):
        synthetic_profile(*arguments)


def statistics(values):
    hours, days = pd.Series(np.ravel(values)), pd.Series(np.reshape(values, (-1, 24)).mean(axis=1))
    return [hours.mean(), hours.std(), hours.autocorr(), days.std(), days.autocorr()]


@pytest.mark.parametrize(
    ("kind", "column"), [("load", "load_mv_rural"), ("pv", "pv3"), ("wind", "wind_wp4")]
)
def test_statistics_are_near_those_of_simbench(real_data, kind, column):
    real = pd.read_csv(real_data / "series/simbench_profiles_2016_hourly.csv")[column]
    if kind == "load":
        real /= real.rolling(28 * 24, center=True, min_periods=1).mean()
        real /= real.quantile(0.99)
    synthetic = synthetic_profile(kind, 3660, seed=0)
    print(kind, np.round(statistics(real), 3), np.round(statistics(synthetic), 3))
    assert statistics(synthetic) == pytest.approx(statistics(real), rel=0.1)
