"""The types of asset that a scenario can name."""

from .base import Assets
from .blocks import Blocks
from .stores import BiddingStores, PlannedStores
from .thermal import Renewables, Thermal
from .trade import Neighbours
from .units import Units

ASSET_KINDS: dict[str, type[Assets]] = {
    "thermal": Thermal,
    "renewable": Renewables,
    "trade": Neighbours,
    "storage": BiddingStores,
    "planned_storage": PlannedStores,
    "unit": Units,
    "block": Blocks,
}
