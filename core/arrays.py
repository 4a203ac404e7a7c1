"""Names for the array types used throughout the package, and work on them in blocks."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Indices: TypeAlias = NDArray[np.uint32]  # unsigned, so compiled code need not test for negatives
Bools: TypeAlias = NDArray[np.bool_]

_ADVICE = (
    " Its axes are the worlds, the periods, and the assets, agents or buses. Give a series to "
    "day.today first, and an array [world, asset] a period axis with [:, None]."
)


def in_blocks(places: Ints, most: int) -> list[Ints]:
    step = max(most, 1)
    return [places[first : first + step] for first in range(0, places.size, step)]


def filled(values: ArrayLike, shape: tuple[int, ...], name: str) -> Floats:
    """Numbers, or an array that broadcasts, in that shape. The result may be `values` itself."""
    if type(values) is np.ndarray and values.shape == shape:
        return values
    whole = np.empty(shape)
    try:
        # With two axes of three, NumPy would silently take the worlds for the periods.
        if np.ndim(values) == 2 and len(shape) == 3:
            raise ValueError
        whole[...] = values
    except (TypeError, ValueError):
        given = f"the shape {values.shape}" if isinstance(values, np.ndarray) else f"{values!r:.60}"
        advice = _ADVICE if len(shape) == 3 else ""
        raise InputError(f"{name} has {given}, but needs the shape {shape}.{advice}") from None
    return whole


def checked(values: ArrayLike, shape: tuple[int, ...], name: str) -> Floats:
    """A filled copy of what users' code returned, which kernels can take."""
    whole = np.array(filled(values, shape, name), np.float64, order="C")
    if not np.isfinite(whole).all():
        raise InputError(f"{name} holds {whole[~np.isfinite(whole)][0]}, but must be finite.")
    return whole


def keep_freed_memory() -> None:
    """Have the C allocator keep what large arrays free, so that the next ones need no new pages.

    It raises its thresholds to the largest block freed so far. Without this, a replay on 24 buses
    spends a third of its time in page faults. The block is never touched, so it costs nothing.
    """
    np.empty(30_000_000, np.uint8)
