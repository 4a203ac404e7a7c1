"""The distribution against torch's own, and the learner on problems with a known best action."""

import numpy as np
import pytest

torch = pytest.importorskip("torch")

from torch.distributions import Categorical, Normal, kl_divergence  # noqa: E402

from gridagora.learners.deep.mixtures import Mixture  # noqa: E402
from gridagora.learners.deep.networks import Scaler  # noqa: E402
from gridagora.learners.deep.ppo import PPOLearner  # noqa: E402
from gridagora.learners.deep.ppo_terms import Experience, Layout, Member, Settings  # noqa: E402

LEVELS, IS_CONTINUOUS = torch.tensor([2, 4]), torch.tensor([False, True])
WORLDS = 128


def mixture(seed, samples=3):
    shape = (1, Mixture.entries(LEVELS, IS_CONTINUOUS))
    outputs = torch.randn(shape, generator=torch.Generator().manual_seed(seed))
    return Mixture(outputs.expand(samples, -1), LEVELS, IS_CONTINUOUS)


def parts_of(each):
    """Of the continuous field, in the first sample."""
    offsets = Normal(each.mean[0, :, 0], each.deviation[0, :, 0])
    return Categorical(logits=each.log_chance[1, :, 0]), offsets


def test_density_and_divergence_are_those_of_torchs_distributions():
    first, second = mixture(0), mixture(1)
    (level, offset), (other_level, other_offset) = parts_of(first), parts_of(second)
    divergence = kl_divergence(level, other_level) + level.probs @ kl_divergence(
        offset, other_offset
    )
    assert first.divergence_from(second)[1, 0].item() == pytest.approx(divergence.item(), rel=1e-4)
    density = level.log_prob(torch.tensor(3)) + offset.log_prob(torch.tensor(0.2))[3]
    ours = first.log_density(torch.tensor([[1] * 3, [3] * 3]), torch.full((2, 3), 0.2))
    assert ours[1, 0].item() - np.log(2 * np.pi) / 2 == pytest.approx(density.item(), rel=1e-4)


def test_samples_follow_the_chances_and_skip_levels_that_a_field_lacks():
    each = mixture(2, samples=40_000)
    draws = torch.rand((2, 2, 40_000), generator=torch.Generator().manual_seed(0))
    level, offset = each.sample(draws)
    chances, offsets = parts_of(each)
    assert level[0].max() == 1
    assert not offset[0].any()
    assert (level[1].bincount() / 40_000).tolist() == pytest.approx(
        chances.probs.tolist(), abs=0.01
    )
    assert offset[1].mean().item() == pytest.approx((chances.probs @ offsets.mean).item(), abs=0.01)


def test_the_scaler_has_the_mean_and_variance_of_all_rows():
    rows = np.random.default_rng(0).normal([5, 1e4, 7], [2, 300, 0], (50, 3)).astype("f4")
    scaler = Scaler(3)
    for part in np.split(rows, [7, 30]):
        scaler.include(torch.from_numpy(part))
    expected = (rows[:, :2] - rows[:, :2].mean(axis=0)) / rows[:, :2].std(axis=0)
    scaled = scaler(torch.from_numpy(rows)).numpy()
    assert scaled[:, :2] == pytest.approx(expected, abs=1e-3)
    assert not scaled[:, 2].any()


def share_that_invests(parts, reward_of, discount=0.0, is_tied=False):
    """Level 1 costs 1 in the first part. The feature is whether it was chosen the step before."""
    layout = Layout((Member((True,), (0,), is_tied),), (2,), (False,), parts, 1, (), 0, 1)
    learner = PPOLearner(
        layout, Settings((16,), WORLDS, 1, 2, 0.2, discount, 0.01, 0.05, 0, 100, 0)
    )
    learner.seed(0)
    rng, features = np.random.default_rng(0), np.zeros((WORLDS, parts, 1), "f4")
    for _ in range(120):
        choice = learner.choose(0, features, rng.random((WORLDS, parts, 2)), on_average=False)
        invests = choice.level.astype("f4")
        reward = reward_of(invests, features)
        learner.remember(0, Experience(features, features[..., :0], *choice, reward, invests))
        learner.learn_if_ready()
        features = invests
    return invests[:, 0].mean()


@pytest.mark.parametrize(("discount", "share"), [(0.0, 0), (0.8, 1)])
def test_a_discount_makes_tomorrows_reward_count(discount, share):
    found = share_that_invests(1, lambda invests, before: 3 * before - invests, discount)
    assert found == pytest.approx(share, abs=0.1)


@pytest.mark.parametrize(("is_tied", "share"), [(False, 0), (True, 1)])
def test_tied_parts_answer_for_each_others_rewards(is_tied, share):
    def reward_of(invests, before):
        return invests[:, :1] * np.array([[-1], [3]], "f4")

    assert share_that_invests(2, reward_of, is_tied=is_tied) == pytest.approx(share, abs=0.1)
