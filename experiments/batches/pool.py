"""What a batch needs from its workers, wherever they are."""

from abc import ABC, abstractmethod
from typing import Self

from .packs import Outcome, Pack

POLL_SECONDS = 0.5


class Pool(ABC):
    """Workers start, or are connected to, when first needed. Batches use a pool one at a time."""

    @abstractmethod
    def capacity(self) -> int:
        """How many packs can run at once just now."""

    @abstractmethod
    def submit(self, pack: Pack) -> None:
        """Start a pack. Fewer than `capacity` must be running."""

    @abstractmethod
    def collect(self) -> tuple[Pack, Outcome] | None:
        """A pack that has ended, or None if none does within `POLL_SECONDS`."""

    @abstractmethod
    def close(self) -> None:
        """Abandon the running packs and let the workers go. The pool can be used again."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()
