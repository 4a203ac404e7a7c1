"""Bidding zones: groups of buses with one price each, and limits on what crosses their borders."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from ..core.arrays import Floats, Ints
from .dispatcher import Transfers
from .whole_day.areas import Link

_ROUNDING = 1e-7  # MW
_BALANCE_FIRST = 1e6  # the weight of the zones' balances, beside that of small flows


@dataclass(frozen=True)
class Zones:
    names: list[str]
    of_bus: Ints
    borders: tuple[Link, ...] = ()

    @classmethod
    def single(cls, buses: int) -> "Zones":
        return cls(["all"], np.zeros(buses, np.int64))

    def total(self, by_bus: Floats) -> Floats:
        """From [..., bus] to [..., zone]."""
        return by_bus @ self._has_bus

    def shared_out(self, shed: Floats, load: Floats) -> Floats:
        """Each zone's shed load, in proportion to its buses' `load`."""
        load = np.maximum(load, 0.0)
        share = shed / np.maximum(self.total(load), _ROUNDING)
        return load * share.take(self.of_bus, axis=-1)

    def as_transfers(self) -> Transfers:
        """The borders' limits as those of lines, for the nodal clearing.

        Flows can carry the zones' net exports if, and only if, no group of zones exports or imports
        more than its borders allow; see Gale, "A theorem on flows in networks". The groups double
        with each zone.
        """
        groups = np.array(list(product((0.0,), *[(0.0, 1.0)] * (len(self.names) - 1))))[1:]
        leaves = groups @ self._incidence  # [group, border]: 1 outwards, and -1 inwards
        forward, backward = self._limits
        exports = np.where(leaves > 0, forward, np.where(leaves < 0, backward, 0.0)).sum(axis=1)
        imports = np.where(leaves > 0, backward, np.where(leaves < 0, forward, 0.0)).sum(axis=1)
        binds = np.isfinite(exports) & np.array([self._is_cut(each) for each in groups], bool)
        exports, imports = exports[binds], imports[binds]
        return Transfers(groups[binds], (exports + imports) / 2, (imports - exports) / 2)

    def flows(self, net_export: Floats) -> Floats:
        """[..., border]: of the flows that carry [..., zone], those with the least squares."""
        from scipy.optimize import lsq_linear  # it takes a while to load

        flow = net_export @ np.linalg.pinv(self._incidence).T
        forward, backward = self._limits
        is_over = ((flow > forward + _ROUNDING) | (flow < -backward - _ROUNDING)).any(axis=-1)
        exports, same_as = np.unique(net_export[is_over], axis=0, return_inverse=True)
        matrix = np.vstack([_BALANCE_FIRST * self._incidence, np.identity(forward.size)])
        bounds = (-backward - _ROUNDING, forward + _ROUNDING)
        solved = np.zeros((len(exports), forward.size))
        for row, each in enumerate(exports):
            wanted = np.append(_BALANCE_FIRST * each, np.zeros(forward.size))
            solved[row] = lsq_linear(matrix, wanted, bounds, method="bvls").x
        flow[is_over] = solved[same_as.ravel()]
        return flow.clip(-backward, forward)

    @cached_property
    def _has_bus(self) -> Floats:
        return np.identity(len(self.names))[self.of_bus]

    @cached_property
    def _incidence(self) -> Floats:
        """[zone, border]: 1 where it starts, and -1 where it ends."""
        incidence = np.zeros((len(self.names), len(self.borders)))
        for index, border in enumerate(self.borders):
            incidence[[border.start, border.end], index] = 1.0, -1.0
        return incidence

    @cached_property
    def _limits(self) -> Floats:
        """[forward or backward, border]."""
        return np.array([each[2:] for each in self.borders], float).reshape(-1, 2).T

    def _is_cut(self, group: Floats) -> bool:
        """Whether its zones hang together. If not, its parts' limits imply its own."""
        touches = np.abs(self._incidence) @ np.abs(self._incidence).T + np.identity(group.size)
        reached = np.arange(group.size) == group.argmax()
        for _ in group:
            reached = (touches @ reached > 0) & (group > 0)
        return bool(reached.sum() == group.sum())
