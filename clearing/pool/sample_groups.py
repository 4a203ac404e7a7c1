"""Error samples merged into groups, so that a program needs a row a group and not a row a sample.

The mean of max(shortfall - kink, 0) is never overstated when samples are replaced by their
group's mean, and is exact if no group has samples on both sides of the kink. So a program on
groups is a relaxation, and splitting the groups that straddle the kink leads to the true optimum.
"""

import numpy as np

from ...core.arrays import Bools, Floats, Ints


class SampleGroups:
    """`owner` (the microgrid), `share` (of its samples) and `errors` (their mean) are by group."""

    owner: Ints
    share: Floats
    errors: Floats

    def __init__(self, samples: Floats, included: Bools) -> None:
        """One group for each included microgrid. `samples` is [microgrid, sample, period]."""
        self._included = included
        self._samples = samples[included].reshape(-1, samples.shape[2])
        self._count = samples.shape[1]
        self._owner_of_sample = np.flatnonzero(included).repeat(self._count)
        self._regroup(self._owner_of_sample)

    def split(self, above_kink: Floats, chosen: Bools, share_singled_out: float) -> bool:
        """Part the chosen microgrids' groups at the kink. Returns whether any group was parted.

        `above_kink` is [microgrid, sample]. The samples nearest to the kink are the likeliest to
        cross it next, so the given share of them become groups of their own.
        """
        singled_out = int(np.ceil(share_singled_out * self._count))
        above_kink = above_kink[self._included]
        nearness = np.abs(above_kink).argsort(axis=1, kind="stable").argsort(axis=1)
        part = np.where(nearness < singled_out, nearness + 2, above_kink > 0.0)
        part[~chosen[self._included]] = 0
        before = self.owner.size
        self._regroup(self._group * (singled_out + 2) + part.ravel())
        return self.owner.size > before

    def _regroup(self, label: Ints) -> None:
        _, first, self._group, size = np.unique(
            label, return_index=True, return_inverse=True, return_counts=True
        )
        in_order = self._samples[self._group.argsort(kind="stable")]
        self.errors = np.add.reduceat(in_order, size.cumsum() - size) / size[:, None]
        self.owner, self.share = self._owner_of_sample[first], size / self._count
