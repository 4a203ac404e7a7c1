"""`gridagora list`."""

import inspect
from collections.abc import Mapping

from rich.table import Table

from ..agents.kinds.registry import AGENT_KINDS
from ..agents.policies.registry import POLICIES
from ..experiments.studies.registry import STUDIES
from ..grid.bundled import BUNDLED_NETWORKS, bundled_network
from ..scenarios.catalogue import bundled_scenarios
from ..scenarios.yaml_files import read_yaml
from .terminal import console


def print_names() -> None:
    scenarios = {name: read_yaml(path)["description"] for name, path in bundled_scenarios().items()}
    networks = {name: bundled_network(name) for name in BUNDLED_NETWORKS}
    sections = {
        "Scenarios": scenarios,
        "Studies": {name: design.title for name, design in STUDIES.items()},
        "Policies": _first_lines(POLICIES),
        "Kinds of agent": _first_lines(AGENT_KINDS),
        "Networks": {
            n: f"{net.bus_ids.size} buses, {net.limit.size} lines" for n, net in networks.items()
        },
    }
    table = Table.grid(padding=(0, 2))
    for title, entries in sections.items():
        table.add_row(title, style="bold")
        for name, description in entries.items():
            table.add_row(f"  {name}", description)
    console.print(table)


def _first_lines(registry: Mapping[str, object]) -> dict[str, str]:
    return {name: (inspect.getdoc(each) or "").split("\n")[0] for name, each in registry.items()}
