"""A method's latest results. Unlike `lru_cache`, it can be copied and pickled with its object."""

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

_Result = TypeVar("_Result")
_KEPT = 400  # more than a year of days


class Memo(Generic[_Result]):
    def __init__(self, function: Callable[..., _Result]) -> None:
        self._function = function
        self._results: dict[Hashable, _Result] = {}

    def __call__(self, *arguments: Hashable) -> _Result:
        if arguments not in self._results:
            if len(self._results) == _KEPT:
                del self._results[next(iter(self._results))]
            self._results[arguments] = self._function(*arguments)
        return self._results[arguments]
