"""The families of constraints of a microgrid's program (Bahramara et al., as corrected in
docs/microgrid.md). A stage's variables have a row for each scenario and period."""

from typing import NamedTuple

import cvxpy as cp
import numpy as np
from cvxpy.expressions.leaf import Leaf
from scipy import sparse

from ....core.arrays import Bools, Floats
from .site import Site

Constraints = list[cp.Constraint]

_IDLE = 1e-5  # MW


class OperatingPoints:
    """The assets over one day in each of some scenarios."""

    def __init__(self, site: Site, scenarios: int, start: "Start") -> None:
        self.site, self.scenarios, self.rows = site, scenarios, scenarios * site.periods
        units, batteries = site.units, site.batteries
        self.output = self.variable(0.0, units.capacity)
        self.charge = self.variable(0.0, batteries.power)
        self.discharge = self.variable(0.0, batteries.power)
        self.energy = self.variable(batteries.min_energy, batteries.max_energy)
        self.renewable = self.variable(0.0, site.renewables.capacity)
        self.net = cp.Variable(self.charge.shape)
        self.link = self.discharge - self.charge == self.net
        """The rest of the site sees `net` only, so the duals of this are the batteries' prices."""
        self.load = cp.Parameter(self.rows, nonneg=True)
        self.available = cp.Parameter(self.renewable.shape, nonneg=True)
        self.output_before = self.before(self.output, start.output)
        self.energy_before = self.before(self.energy, start.energy)

    def variable(self, low: Floats | float, high: Floats) -> cp.Variable:
        bounds = [self.each_row(low + 0.0 * high), self.each_row(high)]
        return cp.Variable((self.rows, high.size), bounds=bounds)

    def each_row(self, by_asset: Floats) -> Floats:
        return np.tile(by_asset, (self.rows, 1))

    def each_scenario(self, by_period: cp.Expression) -> cp.Expression:
        return sparse.vstack([sparse.eye(self.site.periods)] * self.scenarios) @ by_period

    def before(self, values: cp.Expression, start: cp.Expression) -> cp.Expression:
        """Each row's values of the period before; `start` is [1, asset]."""
        periods = self.site.periods
        shift = sparse.block_diag([sparse.eye(periods, k=-1)] * self.scenarios)
        return shift @ values + (np.arange(self.rows)[:, None] % periods == 0) @ start

    @property
    def both_ways(self) -> Bools:
        """Where the last solution has a battery charge and discharge at once."""
        return np.minimum(self.charge.value, self.discharge.value) > _IDLE  # type: ignore[arg-type]

    @property
    def final_energy(self) -> cp.Expression:
        return self.energy[self.site.periods - 1 :: self.site.periods]

    @property
    def surplus(self) -> cp.Expression:
        """Before losses."""
        supplies = (self.output, self.net, self.renewable)
        return sum(cp.sum(each, axis=1) for each in supplies) - self.load

    @property
    def running_cost(self) -> cp.Expression:
        site = self.site
        storage = self.discharge @ site.batteries.cost + self.charge @ site.batteries.charging_cost
        return self.output @ site.units.cost + self.renewable @ site.renewables.cost + storage


class Start(NamedTuple):
    """[1, asset]."""

    output: cp.Parameter
    energy: Leaf  # a parameter, or a variable where the program chooses it


class ReserveVariables(NamedTuple):
    units: cp.Expression  # [row, asset]
    batteries: cp.Expression
    total: cp.Expression  # [row]

    @classmethod
    def of(cls, site: Site) -> tuple["ReserveVariables", cp.Constraint]:
        """With the constraint that ties the batteries to the total; see `Stage.link`."""
        units = cp.Variable((site.periods, site.units.bus.size), nonneg=True)
        batteries = cp.Variable((site.periods, site.batteries.bus.size), nonneg=True)
        copy = cp.Variable(batteries.shape)
        return cls(units, batteries, cp.sum(units, 1) + cp.sum(copy, 1)), batteries == copy

    def times(self, share: cp.Expression | float) -> "ReserveVariables":
        return ReserveVariables(*(share * each for each in self))


class Modes:
    """Lets a linear program bar a battery from charging, or from discharging, row by row."""

    def __init__(self, stage: OperatingPoints) -> None:
        self._stage, self._power = stage, stage.each_row(stage.site.batteries.power)
        self._most = cp.Parameter(self._power.shape), cp.Parameter(self._power.shape)
        self.constraints = [stage.charge <= self._most[0], stage.discharge <= self._most[1]]

    def free(self) -> None:
        self._most[0].value = self._most[1].value = self._power

    def fix(self, where: Bools, net: Floats) -> None:
        """In those rows, keep to the way that the net discharge goes."""
        for most, barred in zip(self._most, (net > 0, net <= 0), strict=True):
            most.value = np.where(where & barred, 0.0, most.value)  # type: ignore[arg-type]

    def fix_where_mixed(self) -> bool:
        """Returns whether the last solution went both ways anywhere."""
        mixed = self._stage.both_ways
        self.fix(mixed, np.asarray(self._stage.net.value))
        return bool(mixed.any())


def generation(stage: OperatingPoints, held: ReserveVariables) -> Constraints:
    """w ≤ available;  g + r ≤ P;  -ramp ≤ g - g₋₁ ≤ ramp - r."""
    units, change = stage.site.units, stage.output - stage.output_before
    return [
        stage.renewable <= stage.available,
        stage.output + held.units <= stage.each_row(units.capacity),
        change + held.units <= stage.each_row(units.ramp),
        -change <= stage.each_row(units.ramp),
    ]


def storage(stage: OperatingPoints, held: cp.Expression) -> Constraints:
    """E = E₋₁ + ηc - d/η;  d - c + r ≤ P;  r/η ≤ E - E_min."""
    batteries = stage.site.batteries
    efficiency = stage.each_row(batteries.efficiency)
    stored, drawn = cp.multiply(efficiency, stage.charge), stage.discharge / efficiency
    return [
        stage.energy == stage.energy_before + stored - drawn,
        stage.discharge - stage.charge + held <= stage.each_row(batteries.power),
        held / efficiency <= stage.energy - stage.each_row(batteries.min_energy),
    ]


def called_from_storage(stage: OperatingPoints, called: cp.Expression) -> Constraints:
    """The call comes on top of a dispatch that was possible without it."""
    return [called - stage.each_row(stage.site.batteries.power) <= stage.discharge - stage.charge]


def one_way(stage: OperatingPoints, enforced: cp.Expression | float) -> Constraints:
    """A battery does not charge and discharge at once, in the rows where that is `enforced`.

    Elsewhere the binary is idle, and the solver's presolve removes it.
    """
    power = stage.each_row(stage.site.batteries.power)
    charges = cp.Variable(stage.charge.shape, boolean=True)
    return [
        stage.charge <= cp.multiply(power, charges + 1 - enforced),
        stage.discharge <= cp.multiply(power, 2 - charges - enforced),
    ]


def one_way_cuts(stage: OperatingPoints) -> Constraints:
    """What follows from `one_way` and is linear. It leaves the binaries little to do."""
    batteries = stage.site.batteries
    efficiency = stage.each_row(batteries.efficiency)
    low, high = stage.each_row(batteries.min_energy), stage.each_row(batteries.max_energy)
    return [
        stage.charge + stage.discharge <= stage.each_row(batteries.power),
        cp.multiply(efficiency, stage.charge) <= high - stage.energy_before,
        stage.discharge / efficiency <= stage.energy_before - low,
    ]


def ramp_after_call(stage: OperatingPoints, reserve: ReserveVariables) -> Constraints:
    """g₋₁ + r₋₁ - g ≤ ramp: a unit that was called in full can return to its schedule."""
    units = stage.site.units
    called_before = stage.before(reserve.units, np.zeros((1, units.ramp.size)))
    return [stage.output_before + called_before - stage.output <= stage.each_row(units.ramp)]
