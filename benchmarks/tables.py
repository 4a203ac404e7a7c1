"""The command line of a table of benchmarks, and its place in docs/performance.md."""

import argparse
import datetime
import os
import platform
import re
from pathlib import Path

from threadpoolctl import threadpool_limits

PAGE = Path(__file__).resolve().parents[1] / "docs" / "performance.md"


def figure(value):
    """Three significant digits, without an exponent."""
    return f"{float(f'{value:.3g}'):,g}"


def duration(seconds):
    for unit, size in (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size:
            return f"{figure(seconds / size)} {unit}"
    return f"{figure(seconds * 1e9)} ns"


def verdict(is_met):
    return "yes" if is_met else "**no**"


def main(description, names, header, measure, marker):
    """`measure(name)` gives that row's cells. Only a whole table is written into the page."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("rows", nargs="*", help=f"any of {', '.join(names)}; by default all")
    parser.add_argument("--write", action="store_true", help=f"put the table into {PAGE.name}")
    options = parser.parse_args()
    if unknown := set(options.rows) - set(names):
        parser.error(f"there is no row {min(unknown)}; choose from {', '.join(names)}")
    if options.write and options.rows:
        parser.error("--write needs the whole table, so name no rows")

    lines = [_line(header), _line(["---"] * len(header))]
    print(*lines, sep="\n")
    with threadpool_limits(1):
        for name in options.rows or names:
            lines.append(_line(measure(name)))
            print(lines[-1], flush=True)
    if options.write:
        _replace_between(marker, "\n".join([*lines, "", _machine()]))


def _line(cells):
    return f"| {' | '.join(cells)} |"


def _machine():
    cpu_info = Path("/proc/cpuinfo")
    model = cpu_info.exists() and re.search(r"model name\s*: (.+)", cpu_info.read_text())
    return (
        f"Measured on {datetime.date.today()}: {model[1] if model else platform.machine()}, "
        f"{os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}."
    )


def _replace_between(marker, text):
    before, start, rest = PAGE.read_text("utf-8").partition(f"<!-- {marker} -->")
    _, end, after = rest.partition("<!-- end -->")
    if not end:
        raise SystemExit(f"{PAGE} needs <!-- {marker} --> and, after it, <!-- end -->.")
    PAGE.write_text(f"{before}{start}\n\n{text}\n\n{end}{after}", "utf-8")
