"""The file in which a run keeps its policies, and the setting that starts from one."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import BeforeValidator, Field

from ..core.archives import read_archive
from ..core.spec import Spec, path_as_named
from ..environments.stored_policies import StoredPolicy
from ..errors import InputError

POLICY_FILE = "policies.npz"
_VERSION = 1


def _located(text: Any) -> Any:
    if not isinstance(text, str):
        return text
    path = path_as_named(text)
    return str(path / POLICY_FILE if path.is_dir() else path)


class StartSpec(Spec):
    file: Annotated[str, BeforeValidator(_located)]
    agents: Annotated[list[str], Field(min_length=1)] | None = None

    @classmethod
    def _expand(cls, given: Any) -> Any:
        return {"file": given} if isinstance(given, str) else given


class PolicyFile(NamedTuple):
    policies: Sequence[StoredPolicy]
    progress: Sequence[dict[str, Any]] = ()  # of each group of a run's worlds, for it to go on

    def contents(self) -> dict[str, Any]:
        policies = [each._asdict() for each in self.policies]
        return {"format_version": _VERSION, "policies": policies, "progress": list(self.progress)}


def read_policy_file(path: Path) -> PolicyFile:
    if not path.is_file() and path.name != POLICY_FILE:
        raise InputError(f"there is no file or folder {path}.")
    if not path.is_file():
        raise InputError(
            f"there is no {path}. A run stores that file if one of its policies learns; see "
            "`store_policies`."
        )
    contents = read_archive(path)
    try:
        if (version := contents["format_version"]) > _VERSION:
            raise InputError(
                f"{path} has format_version {version}, and this Gridagora reads up to {_VERSION}. "
                "Upgrade Gridagora."
            )
        policies = [StoredPolicy(**each) for each in contents["policies"]]
        for each in policies:
            if not all(isinstance(array, np.ndarray) for array in each.arrays.values()):
                raise TypeError(f"the policy of {each.agent} holds more than arrays")
        return PolicyFile(policies, contents["progress"])
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path} is damaged, or not from Gridagora: {error!r}") from None
