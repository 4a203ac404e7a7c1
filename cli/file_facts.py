"""Prints a file's description for a reader."""

import sys
from typing import Any

from ..data.times.intervals import length_text
from ..data.units import is_energy

_MOST_LISTED = 4
_MARKS = {",": "comma", ";": "semicolon", "\t": "tab", " ": "space", ".": "point"}


def print_facts(facts: dict[str, Any]) -> None:
    if facts["format"] == "MATPOWER":
        _print_aligned(_case_lines(facts))
    elif facts["column"] is None:
        _print_aligned(_file_lines(facts))
        print("\nColumns")
        _print_aligned({f"  {each['name']}": _column_text(each) for each in facts["columns"]})
        if any("mean" in each for each in facts["columns"]):
            print("\nAdd --column NAME to read one as a series, with its times and gaps.")
    else:
        _print_aligned(_file_lines(facts) | _series_lines(facts))
    for note in facts["notes"]:
        print(f"Note: {note}", file=sys.stderr)


def _print_aligned(lines: dict[str, Any]) -> None:
    shown = {
        " ".join(label.splitlines()): text for label, text in lines.items() if text is not None
    }
    width = max(map(len, shown))
    for label, text in shown.items():
        print(f"{label:<{width}}  {text}")


def _file_lines(facts: dict[str, Any]) -> dict[str, Any]:
    return {
        "File": facts["file"],
        "Format": facts["format"],
        "Sheet": facts["sheet"],
        "Encoding": facts["encoding"],
        "Separator": _MARKS.get(facts["separator"], facts["separator"]),
        "Rows": facts["rows"],
    }


def _series_lines(facts: dict[str, Any]) -> dict[str, Any]:
    unit, minutes = facts["unit"], facts["interval_minutes"]
    gaps = [f"{length_text(round(g['hours'] * 3600))} from {g['start']}" for g in facts["gaps"]]
    changes = [
        f"{'forward from' if each['hours'] > 0 else 'back to'} {each['time']}"
        for each in facts["clock_changes"]
    ]
    in_mw = f" ({_figure(facts['mean_mw'])} MW)" if unit not in (None, "MW") else ""
    return {
        "Decimal mark": _MARKS.get(facts["decimal"]),
        "Column": facts["column"],
        "Unit": f"{unit} in each interval"
        if is_energy(unit)
        else unit or "no power or energy named",
        "Time columns": ", ".join(facts["time_columns"]) or "none: the rows follow one another",
        "Date order": facts["date_order"],
        "Stamps": facts["stamps"] and f"{facts['stamps']} their interval",
        "Time zone": facts["stamps"] and (facts["time_zone"] or "the file's local time"),
        "Interval": length_text(round(minutes * 60)) if minutes else "one period of the scenario",
        "First": facts["first"],
        "Last": facts["last"] and f"{facts['last']} to {facts['end']}",
        "Gaps": _listed(gaps),
        "Clock changes": _listed(changes),
        "Count": facts["count"],
        "Mean": _figure(facts["mean"]) + in_mw,
        "Min": _figure(facts["min"]),
        "Max": _figure(facts["max"]),
    }


def _column_text(column: dict[str, Any]) -> str:
    if "problem" in column:
        return f"cannot be read as numbers: {column['problem']}"
    if "mean" in column:
        mean, least, most = (_figure(column[key]) for key in ("mean", "min", "max"))
        return f"{column['count']} numbers, mean {mean}, from {least} to {most}"
    examples = column["examples"]
    if column["distinct"] > len(examples):
        return f"{column['distinct']} different values, such as {examples[0]}"
    return ", ".join(examples) or "empty"


def _case_lines(facts: dict[str, Any]) -> dict[str, Any]:
    capacity = facts.get("capacity_mw")
    return {
        "File": facts["file"],
        "Format": facts["format"],
        "Buses": f"{facts['buses']}; the slack is bus {facts['slack_bus']}",
        "Lines": f"{facts['lines']}, of which {facts['limited_lines']} have a limit",
        "Load": f"{_figure(facts['load_mw'])} MW, at most {_figure(facts['max'])} MW at one bus",
        "Generators": facts.get("why_no_generators", facts["generators"]),
        "Capacity": capacity and f"{_figure(capacity)} MW",
    }


def _listed(items: list[str]) -> str:
    rest = len(items) - _MOST_LISTED
    listed = "; ".join(items[:_MOST_LISTED]) or "none"
    return f"{listed}; and {rest} more" if rest > 0 else listed


def _figure(value: float) -> str:
    return f"{value:.4g}" if abs(value) < 0.1 else f"{round(value, 4):.12g}"
