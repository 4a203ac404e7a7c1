"""Tables and progress bars. Markup is off throughout: names from users' files are text."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn
from rich.table import Table

console = Console(markup=False, highlight=False, emoji=False)
messages = Console(markup=False, highlight=False, emoji=False, stderr=True)


def print_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """The first column is a name and the others are figures, which are never cut short."""
    table, cells = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False), list(rows)
    table.collapse_padding = True
    for index, heading in enumerate(headings):
        width = max(
            cell_len(text) for text in [*heading.split("\n"), *(row[index] for row in cells)]
        )
        table.add_column(heading, justify="right" if index else "left", min_width=width)
    for row in cells:
        table.add_row(*row)
    console.print(f"\n{title}", style="bold")
    console.print(table, crop=False)


def print_heading(summary: Mapping[str, Any]) -> None:
    data = ", synthetic data" if summary["synthetic_data"] else ""
    console.print(f"{summary['scenario']} (seed {summary['seed']}{data})", style="bold")


def figure(value: float, decimals: int = 2) -> str:
    """Never "-0.00"."""
    if value != value:
        return "none"
    return f"{round(value, decimals) + 0.0:,.{decimals}f}"


def progress_bar() -> Progress:
    columns = (BarColumn(), MofNCompleteColumn(), TimeRemainingColumn())
    return Progress(
        TextColumn("{task.description}", markup=False),
        *columns,
        console=messages,
        transient=True,
        disable=not messages.is_terminal,
    )


@contextmanager
def compile_notice() -> Iterator[None]:
    """Say so, once, if the wait is for the compiler."""
    from numba.core import event

    class Notice(event.Listener):
        shown = False

        def on_start(self, started: object) -> None:
            if not self.shown:
                self.shown = True
                messages.print("Compiling the market; later runs skip this.", style="dim")

        def on_end(self, ended: object) -> None:
            pass

    with event.install_listener("numba:compile", Notice()):
        yield
