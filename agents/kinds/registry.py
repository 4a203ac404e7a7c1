"""The kinds of agent that a scenario can name."""

from typing import Any

from .alliances import CDG, VMG, VPP
from .flexible_load import Consumer, DemandResponse
from .generator import Generator
from .microgrid.agent import Microgrid
from .owner import Owner
from .wind import SolarProducer, WindProducer

AGENT_KINDS: dict[str, Any] = {
    "generator": Generator,
    "wind": WindProducer,
    "solar": SolarProducer,
    "microgrid": Microgrid,
    "cdg": CDG,
    "vpp": VPP,
    "vmg": VMG,
    "demand_response": DemandResponse,
    "consumer": Consumer,
    "owner": Owner,
}
