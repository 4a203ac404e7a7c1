"""Threads that share a replay's blocks. Each block's result is the same on any of them."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Block = TypeVar("Block")
Scores = TypeVar("Scores")

_threads: ContextVar[ThreadPoolExecutor | None] = ContextVar("replay threads", default=None)


@contextmanager
def replay_threads(count: int) -> Iterator[None]:
    """For the replays that the calling thread makes. The market's day must be safe in threads."""
    with ThreadPoolExecutor(count) as threads:
        token = _threads.set(threads if count > 1 else None)
        try:
            yield
        finally:
            _threads.reset(token)


def map_blocks(score: Callable[[Block], Scores], blocks: Sequence[Block]) -> Iterator[Scores]:
    threads = _threads.get()
    if threads is None or len(blocks) == 1:
        return map(score, blocks)
    return threads.map(score, blocks)
