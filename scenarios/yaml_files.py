"""YAML in and out. Reading is in safe mode, and every string remembers its file and line."""

import io
import json
import os
import re
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
from ruamel.yaml import YAML
from ruamel.yaml.composer import Composer
from ruamel.yaml.constructor import SafeConstructor
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.events import AliasEvent

from ..core.spec import Text
from ..data.tables.files import MEGABYTE, read_bytes
from ..data.tables.text import decode, note_guessed_encoding
from ..errors import InputError

_MOST_BYTES = 10 * MEGABYTE
_MOST_VALUES = 5_000_000
_MOST_ALIASED_VALUES = 1_000_000  # aliases can make a few lines stand for billions of values
_MOST_LEVELS = 50
_CODE_FENCE = re.compile(r"^```\w*$", re.MULTILINE)


class _Refusal(Exception):
    def __init__(self, event: Any, problem: str) -> None:
        super().__init__(f"line {event.start_mark.line + 1}: {problem}.")


class _BoundedComposer(Composer):
    """Measures the document as it is parsed, before any alias or merge is expanded."""

    def __init__(self, loader: Any = None) -> None:
        super().__init__(loader)
        self.warn_double_anchors = False  # YAML lets a later anchor take an earlier one's name
        self._level = self._values = self._aliased_values = 0
        self._size_of_anchor: dict[str, int] = {}

    def compose_node(self, parent: Any, index: Any) -> Any:
        event, values_before = self.parser.peek_event(), self._values
        if isinstance(event, AliasEvent):
            node = super().compose_node(parent, index)
            self._count_alias(event)
            return node
        self._level += 1
        if self._level > _MOST_LEVELS:
            raise _Refusal(event, f"it is nested past the limit of {_MOST_LEVELS} levels")
        self._size_of_anchor.pop(event.anchor, None)
        node = super().compose_node(parent, index)
        self._level -= 1
        self._values += 1
        if event.anchor is not None:
            self._size_of_anchor[event.anchor] = self._values - values_before
        return node

    def _count_alias(self, event: Any) -> None:
        if event.anchor not in self._size_of_anchor:
            raise _Refusal(event, f"'&{event.anchor}' contains itself. Remove this alias")
        self._values += self._size_of_anchor[event.anchor]
        self._aliased_values += self._size_of_anchor[event.anchor]
        if self._aliased_values > _MOST_ALIASED_VALUES:
            raise _Refusal(
                event,
                f"its aliases stand for more than the limit of {_MOST_ALIASED_VALUES:,} values. "
                "Put long series in files",
            )


def read_yaml(path: Path) -> dict[str, Any]:
    source, encoding = decode(path, read_bytes(Path(path), _MOST_BYTES))
    texts: list[str] = []

    class Constructor(SafeConstructor):
        yaml_constructors = SafeConstructor.yaml_constructors.copy()

    def construct_text(constructor: SafeConstructor, node: Any) -> Text:
        text = Text(constructor.construct_scalar(node))
        text.file, text.line = path, node.start_mark.line + 1
        texts.append(text)
        return text

    Constructor.add_constructor("tag:yaml.org,2002:str", construct_text)
    yaml = YAML(typ="safe", pure=True)
    yaml.Constructor = Constructor
    # Text pasted from a web page has code fences, and no-break spaces that only look like spaces.
    content = _parse(yaml, _CODE_FENCE.sub("", source.replace("\xa0", " ")), str(path))
    note_guessed_encoding(path, encoding, texts)
    if not isinstance(content, dict):
        raise InputError(
            f"{path} is not a scenario: it must hold keys and values. "
            "`gridagora show dva` prints one to start from."
        )
    return content


def parse_value(text: str, source: str) -> Any:
    """A value typed on the command line."""
    return _parse(YAML(typ="safe", pure=True), text, source)


def to_yaml(content: Mapping[str, Any]) -> str:
    yaml, stream = YAML(typ="safe", pure=True), io.StringIO()
    yaml.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    yaml.width = 100
    yaml.dump(without_origins(content), stream)
    return stream.getvalue()


def without_origins(content: Mapping[str, Any]) -> dict[str, Any]:
    """With ordinary strings in place of those that remember their file."""
    return dict(json.loads(json.dumps(content)))


def plain(content: Any, source: str) -> Any:
    """A copy made of dictionaries with text keys, lists and scalars, with nothing shared."""
    budget = _MOST_VALUES

    def copy(value: Any, level: int) -> Any:
        nonlocal budget
        budget -= 1
        if budget < 0:
            raise InputError(f"{source} has over {_MOST_VALUES:,} values; put series in CSV files.")
        if type(value) is float:  # the bulk of a long series
            return value
        if level > _MOST_LEVELS:
            raise InputError(
                f"{source} is nested past the limit of {_MOST_LEVELS} levels, or contains itself."
            )
        if isinstance(value, Mapping):
            return {
                k if isinstance(k, str) else str(k): copy(each, level + 1)
                for k, each in value.items()
            }
        if isinstance(value, list | tuple):
            return [copy(each, level + 1) for each in value]
        if isinstance(value, os.PathLike | date):
            return str(value)
        return np.asarray(value).tolist() if hasattr(value, "__array__") else value

    return copy(content, 1)


def _parse(yaml: YAML, text: str, source: str) -> Any:
    yaml.Composer = _BoundedComposer
    try:
        return plain(yaml.load(text), source)
    except _Refusal as refusal:
        raise InputError(f"{source}, {refusal}") from None
    except MarkedYAMLError as error:
        mark, problem = error.problem_mark or error.context_mark, error.problem or error.context
        if "'\\t'" in problem:
            problem = "a tab cannot indent; use spaces"
        elif problem.startswith("found duplicate key"):
            problem = problem.split(" with value")[0] + "; keep one of the two"
        raise InputError(
            f"{source}, line {mark.line + 1}: this is not valid YAML: {problem}."
        ) from None
    except InputError:
        raise
    except (YAMLError, RecursionError, TypeError, ValueError) as error:
        raise InputError(f"{source}: this is not valid YAML: {error}") from None
