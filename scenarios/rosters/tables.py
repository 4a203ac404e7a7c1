"""Reads a table with a row for each agent or unit, and a column for each setting."""

import re
import unicodedata
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from ...agents.kinds.generator import PlantSpec
from ...agents.kinds.registry import AGENT_KINDS
from ...agents.policies.registry import POLICIES
from ...data.settings import TableSpec, absolute_path
from ...data.tables.cells import Table
from ...data.tables.csv_numbers import is_missing, is_number
from ...data.tables.reading import Cell, read_records, read_table
from ...errors import InputError
from ..places import CellText
from .columns import SettingColumn, agent_columns
from .owners import Entry

_NO_TEXT = re.compile(r"[-\u2013\u2014]*|n/a|nan|null", re.IGNORECASE)
_NUMERIC = {*PlantSpec.model_fields, "quota"}


class AgentTable(TableSpec):
    file: Annotated[str, BeforeValidator(absolute_path)]
    columns: dict[str, str] = Field(default_factory=dict)

    @classmethod
    def _expand(cls, given: Any) -> Any:
        return {"file": given} if isinstance(given, str) else given


def table_agents(spec: AgentTable) -> list[Entry]:
    keys = {key for kind in AGENT_KINDS.values() for key in kind.Settings.model_fields}
    return [each._replace(settings=_of_its_kind(each.settings)) for each in entries_in(spec, keys)]


def entries_in(spec: AgentTable, keys: set[str], named_by: str = "name") -> list[Entry]:
    """A row without a name is called by its `named_by`, or else by its number."""
    path = Path(spec.file)
    # The records have the numbers; the table has the units, and names such as 007 as written.
    table, records = read_table(path, spec), read_records(path, spec=spec)
    columns = agent_columns(table, spec.columns, list(records[0][1]), keys)
    written = {row.line: row.cells for row in table.rows}
    numeric = [column for column in columns if column.key in _NUMERIC]
    for line, _ in records:
        for column in numeric:
            _check_number(table, line, column, written[line][column.position])
    entries = []
    for number, (line, cells) in enumerate(records, 1):
        settings: dict[str, Any] = {}
        for column in columns:
            is_label = column.key in ("name", "owner", "kind", "technology", "fuel")
            cell = written[line][column.position] if is_label else cells[column.name]
            if is_label:  # so that it equals the same name typed in a scenario
                cell = unicodedata.normalize("NFKC", str(cell))
            if cell is not None and not (isinstance(cell, str) and _NO_TEXT.fullmatch(cell)):
                _put(settings, table, line, column, cell)
        name = settings.pop("name", settings.get(named_by)) or _text(f"gen{number}", table, line)
        owner = settings.pop("owner", None)
        # The row as a whole is to blame for what it lacks.
        name, owner = _text(name, table, line), owner and _text(owner, table, line)
        entries.append(Entry(name, settings, owner))
    _check_spelling_of_owners(entries)
    return entries


def _text(text: str, table: Table, line: int, column: SettingColumn | None = None) -> CellText:
    placed = CellText(text)
    placed.file, placed.line = table.path, line
    placed.place = table.source.place(line) + (f", column '{column.name}'" if column else "")
    return placed


def _check_number(table: Table, line: int, column: SettingColumn, cell: str) -> None:
    """One bad cell makes its whole column text, so it has to be found before the others."""
    is_blank = is_missing(cell) and not re.search("inf|#|none", cell, re.IGNORECASE)
    if not is_blank and not is_number(cell):
        place = _text("", table, line, column).place
        raise InputError(f"{place}: '{cell}' is not a number. Correct it, or leave it blank.")


def _put(
    settings: dict[str, Any], table: Table, line: int, column: SettingColumn, cell: Cell
) -> None:
    """A dotted key, such as `forecast.scale`, is a setting within another."""
    value: Any = cell
    if isinstance(cell, str):
        is_policy = column.key in ("policy", "policy.name") and cell.lower() in POLICIES
        value = _text(cell.lower() if is_policy else cell, table, line, column)
    elif cell is not None:
        value = cell * column.factor
        value = int(value) if value.is_integer() else value
    *parents, key = (_text(part, table, line, column) for part in column.key.split("."))
    for parent in parents:
        inner = settings.setdefault(parent, {})
        if not isinstance(inner, dict):
            inner = settings[parent] = {"name" if parent == "policy" else "file": inner}
        settings = inner
    settings[key] = value


def _of_its_kind(settings: dict[str, Any]) -> dict[str, Any]:
    """In a table of several kinds, a 0 often fills a column that a row has no use for."""
    kind = re.sub(r"[ -]", "_", settings.get("kind", "generator").lower())
    if kind not in AGENT_KINDS:
        return settings
    known = AGENT_KINDS[kind].Settings.model_fields
    kept = {key: value for key, value in settings.items() if key in known or value != 0}
    return kept | {"kind": kind}


def _check_spelling_of_owners(entries: list[Entry]) -> None:
    """A slip in letter case would split an owner in two, and hide its market power."""
    first: dict[str, str] = {}
    for owner in (entry.owner for entry in entries if isinstance(entry.owner, CellText)):
        if (other := first.setdefault(" ".join(owner.casefold().split()), owner)) != owner:
            raise InputError(
                f"{owner.place}: the owner '{owner}' is '{other}' in an earlier row. Spell both "
                "alike, or give them clearly different names."
            )
