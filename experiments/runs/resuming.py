"""Keep what a run needs to go on, and go on from that as if it had never stopped."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...core.archives import bytes_in
from ...environments.stored_policies import give_policies, take_policies, unstorable_learners
from ...errors import InputError
from ...scenarios.building import Blueprint
from ...scenarios.catalogue import find_scenario
from ...scenarios.loading import ScenarioSource, load_scenario
from ...scenarios.places import blame
from ...scenarios.policy_files import POLICY_FILE, PolicyFile, read_policy_file
from .history import History
from .world_groups import PreparedRun

MOST_BYTES = 200 * 10**6  # that are kept unasked
_MAY_CHANGE = ("days", "equilibrium", "store_policies")


def state_of(run: PreparedRun) -> tuple[PolicyFile | None, list[str]]:
    """None if nobody has learned anything that can be stored. With any notes for the summary."""
    blueprint, models, histories = run
    is_wanted = blueprint.scenario.store_policies
    by_group = [take_policies(model.market) for model in models] if is_wanted is not False else []
    if not any(by_group):
        return None, []
    if not is_wanted and (size := bytes_in(by_group)) > MOST_BYTES:
        note = f"The policies take {size / 1e6:,.0f} MB, so they are kept only with store_policies."
        return None, [note]
    policies = [first.followed_by(others) for first, *others in zip(*by_group, strict=True)]
    progress = [
        {"model": model.progress(), "history": history.progress()}
        for model, history in zip(models, histories, strict=True)
    ]
    return PolicyFile(policies, progress), []


def resumed_run(
    source: ScenarioSource, overrides: Mapping[str, Any] | None, **given: Any
) -> PreparedRun:
    """`given` are further overrides, ignored where they are None."""
    if isinstance(source, Mapping) or not (Path(source) / "summary.json").is_file():
        raise InputError("To resume, name the folder of a stored run in place of a scenario.")
    changes = {
        **(overrides or {}),
        **{key: each for key, each in given.items() if each is not None},
    }
    for key in changes:
        if key.partition(".")[0] not in _MAY_CHANGE:
            raise InputError(
                f"{key}: a run that goes on keeps all settings but days and equilibrium. To change "
                f"others, start a new one with start_from: {source}."
            )
    path = find_scenario(source).with_name(POLICY_FILE)
    with blame(str(source)):
        stored = read_policy_file(path)
    scenario = load_scenario(source, changes)
    blueprint = Blueprint(scenario, str(source), changes, is_resumed=True)
    try:
        with blame(str(path)):
            return _resumed(blueprint, stored)
    except (KeyError, TypeError, ValueError, IndexError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{path} does not fit the scenario beside it: {error!r}") from None


def _resumed(blueprint: Blueprint, stored: PolicyFile) -> PreparedRun:
    """The worlds keep their groups, as each group may have stopped on another day."""
    resumed, worlds = PreparedRun(blueprint, [], []), blueprint.worlds()
    counts = [len(group["model"]["days_run"]) for group in stored.progress]
    if sum(counts) != len(worlds):
        raise InputError(f"it has {sum(counts)} worlds of a run, and the scenario {len(worlds)}.")
    played = max(group["model"]["day"] for group in stored.progress)
    if blueprint.scenario.days <= played:
        raise InputError(f"the run has played {played:,} days. Give more `days`, counting those.")
    for count, group in zip(counts, stored.progress, strict=True):
        own, worlds = worlds[:count], worlds[count:]
        model = blueprint.build_for_learning(own)
        if names := unstorable_learners(model.market):
            raise InputError(f"the policy of {names[0]} learns, but defines no stored_arrays.")
        give_policies(model.market, stored.policies, model.world_indices)
        model.go_on_from(group["model"])
        resumed.models.append(model)
        resumed.histories.append(History(model, group["history"]))
    return resumed
