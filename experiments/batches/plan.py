"""A batch before any work: every cell loaded, built once as a check, and ready to be sent."""

import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ...errors import InputError, checked_count
from ...scenarios.building import Blueprint
from ...scenarios.loading import ScenarioSource, load_scenario
from ...scenarios.schema import Scenario
from .identity import Fingerprints
from .own_code import pickle_with_own_code
from .sweeps import Sweep, describe_cell

# Together these keep a run's seed within the 15 digits that a spreadsheet holds exactly.
_MOST_RUNS = 10**6
_BASE_SEEDS = 10**9


@dataclass(frozen=True)
class Cell:
    blueprint: bytes  # pickled
    bids_a_day: int  # periods times agents
    tolerance: float
    is_synthetic: bool
    replications: range | None = None  # where it has only some of the plan's


@dataclass(frozen=True)
class BatchPlan:
    base: Scenario
    sweep: Sweep
    cells: list[Cell]
    runs: int  # in each cell
    identity: dict[str, Any]

    @property
    def total_runs(self) -> int:
        return sum(len(self.replications_of(cell)) for cell in self.cells)

    def replications_of(self, cell: Cell) -> range:
        return range(self.runs) if cell.replications is None else cell.replications

    @property
    def first_seed(self) -> int:
        """Replications count up from it, in every cell."""
        return self.base.seed * _MOST_RUNS


def plan_batch(
    scenario: ScenarioSource,
    runs: int,
    *,
    sweep: Mapping[str, Iterable[Any]] | None = None,
    overrides: Mapping[str, Any] | None = None,
    days: int | None = None,
    seed: int | None = None,
) -> BatchPlan:
    runs = checked_count("runs", runs)
    if runs > _MOST_RUNS:
        raise InputError(f"runs: at most {_MOST_RUNS:,}. For more, use several seeds.")
    given = {key: value for key, value in {"days": days, "seed": seed}.items() if value is not None}
    fixed = {**(overrides or {}), **given}
    grid, fingerprints, cells = Sweep(sweep or {}, fixed), Fingerprints(), []
    for swept in grid.cells():
        blueprint = _checked_blueprint(scenario, fixed, swept)
        loaded = blueprint.scenario
        fingerprints.add(loaded)
        pickled, bids = pickle_with_own_code(blueprint), loaded.periods * len(loaded.agents)
        if loaded.pools_worlds:
            bids = sys.maxsize  # or runs that are packed together would learn from each other
        cells.append(Cell(pickled, bids, loaded.equilibrium.tolerance, blueprint.is_synthetic))
    try:
        base = load_scenario(scenario, fixed)
    except InputError:  # the sweep supplies something that the scenario cannot do without
        base = load_scenario(scenario, fixed | grid.cells()[0])
    return BatchPlan(base, grid, cells, runs, fingerprints.identity(runs, base.seed, grid.texts))


def _checked_blueprint(
    source: ScenarioSource, fixed: dict[str, Any], swept: dict[str, Any]
) -> Blueprint:
    try:
        blueprint = Blueprint.load(source, fixed | swept)
        blueprint.build([(0, 0)])
    except InputError as error:
        if not swept:
            raise
        raise InputError(f"With {describe_cell(swept)}: {error}") from None
    scenario = blueprint.scenario
    if scenario.worlds != 1:
        raise InputError(
            f"worlds: is {scenario.worlds}, but each run of a batch is one world. Set worlds=1, "
            "and give the number of replications as runs."
        )
    if scenario.seed >= _BASE_SEEDS:
        raise InputError(
            f"seed: a batch's seed has at most 9 digits, so that those of its runs stay exact in "
            f"a spreadsheet. Choose a smaller one than {scenario.seed}."
        )
    return blueprint
