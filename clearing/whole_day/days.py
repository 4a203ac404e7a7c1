"""One market's days, each solved once. Replays and steady play ask for the same ones again."""

import hashlib
from collections.abc import Iterator

import numpy as np

from .model import DayModel
from .terms import DayOffers, DayResult, Solving

_KEPT_OFFERS = 4_000_000  # periods times places, over all results that are kept; about 100 MB


class SolvedDays:
    """So a day that ran out of time is also the same whenever it comes again."""

    def __init__(self, model: DayModel, solving: Solving) -> None:
        self._model, self._solving = model, solving
        self._results: dict[bytes, DayResult] = {}
        self._most = max(_KEPT_OFFERS // max(model.output.size, 1000), 1)

    def clear(self, offers: DayOffers) -> DayResult:
        from .auction import DayAuction  # other markets need not load its solvers

        digest = hashlib.blake2b()
        for values in _arrays_in(offers):
            digest.update(values.tobytes())
        result = self._results.get(key := digest.digest())
        if result is None:
            if len(self._results) >= self._most:
                del self._results[next(iter(self._results))]
            result = self._results[key] = DayAuction(self._model, offers, self._solving).clear()
        return result


def _arrays_in(part: object) -> Iterator[np.ndarray]:
    if isinstance(part, np.ndarray):
        yield part
    elif isinstance(part, tuple):
        for each in part:
            yield from _arrays_in(each)
