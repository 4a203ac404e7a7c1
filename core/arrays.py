"""Names for the array types used throughout the package, and work on them in blocks."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Indices: TypeAlias = NDArray[np.uint32]  # unsigned, so compiled code need not test for negatives
Bools: TypeAlias = NDArray[np.bool_]


def in_blocks(places: Ints, most: int) -> list[Ints]:
    step = max(most, 1)
    return [places[first : first + step] for first in range(0, places.size, step)]


def keep_freed_memory() -> None:
    """Have the C allocator keep what large arrays free, so that the next ones need no new pages.

    It raises its thresholds to the largest block freed so far. Without this, a replay on 24 buses
    spends a third of its time in page faults. The block is never touched, so it costs nothing.
    """
    np.empty(30_000_000, np.uint8)
