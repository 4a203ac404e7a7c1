"""The kinds of agent that a scenario can name."""

from .alliances import CDG, VMG, VPP
from .generator import Generator
from .portfolio import PortfolioAgent

AGENT_KINDS: dict[str, type[PortfolioAgent]] = {
    "generator": Generator,
    "cdg": CDG,
    "vpp": VPP,
    "vmg": VMG,
}
