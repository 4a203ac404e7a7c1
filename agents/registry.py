"""The kinds of agent that a scenario can name."""

from typing import Any

from .alliances import CDG, VMG, VPP
from .generator import Generator
from .wind import WindProducer

AGENT_KINDS: dict[str, Any] = {
    "generator": Generator,
    "wind": WindProducer,
    "cdg": CDG,
    "vpp": VPP,
    "vmg": VMG,
}
