"""What an import could not carry over."""

import textwrap
from collections.abc import Iterable, Iterator

_COMMENT_WIDTH = 100


class Omissions:
    """Each is a sentence, with the names of the units, markets or settings that it concerns."""

    def __init__(self) -> None:
        self.names: dict[str, list[str]] = {}

    def add(self, what: str, names: Iterable[str]) -> None:
        for name in names:
            listed = self.names.setdefault(what, [])
            if name not in listed:
                listed.append(name)

    def as_comments(self) -> Iterator[str]:
        """Lines of YAML. Wrapping also removes any line break that a name might hold."""
        for what, names in self.names.items():
            yield from _wrapped(what, "# - ")
            yield from _wrapped("; ".join(names), "#     ")


def _wrapped(text: str, start: str) -> list[str]:
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return textwrap.wrap(
        printable, _COMMENT_WIDTH, initial_indent=start, subsequent_indent="#".ljust(len(start))
    )
