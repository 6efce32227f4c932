"""A report's summary in the terminal."""

from collections.abc import Callable, Iterable

from rich import box
from rich.console import Console
from rich.measure import Measurement
from rich.table import Table as Grid
from rich.text import Text

from relmoo.common import printable
from relmoo.reports._document import Report, TextTable

_MAX_ROWS = 60


def print_report(report: Report, console: Console, warn: Callable[[str], None]) -> None:
    """Print the verdict, pass each warning to ``warn``, and go on with the summary and notes."""
    console.print(Text(printable(report.title), style="bold"))
    _print_blocks(report.verdict, console)
    for warning in report.warnings:
        warn(warning)
    _print_blocks([*report.summary, *report.brief], console)
    if report.notes:
        console.print(Text("Assumptions and notes"), style="bold")
        _print_blocks(report.notes, console)


def _print_blocks(blocks: Iterable[str | TextTable], console: Console) -> None:
    for block in blocks:
        if isinstance(block, TextTable):
            print_table(block, console)
        else:
            console.print(Text(printable(block)), soft_wrap=not console.is_terminal)


def print_table(table: TextTable, console: Console) -> None:
    rows = [[printable(cell) for cell in row] for row in table.rows[:_MAX_ROWS]]
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for k, name in enumerate(map(printable, table.header)):
        widest = max(
            Text(row[k]).cell_len for row in [*rows, table.footer or table.header[:0]] if row
        )
        longest_word = max(map(len, name.split()), default=1)
        words = k < table.labels
        grid.add_column(
            Text(name),
            justify="left" if words else "right",
            overflow="fold",
            width=max(min(widest, 60) if words else widest, longest_word),
        )
    for row in rows:
        grid.add_row(*map(Text, row))
    if table.footer:
        grid.add_row(*map(Text, table.footer), style="bold")
    console.print()
    console.print(Text(printable(table.caption), style="bold"))
    # A figure that is cut or folded is a wrong figure, so a wide table overhangs instead.
    needed = Measurement.get(console, console.options.update_width(10_000), grid).maximum
    usual, console.width = console.width, max(console.width, needed)
    console.print(grid)
    console.width = usual
    if len(table) > _MAX_ROWS:
        console.print(f"{_MAX_ROWS} of {len(table):,} rows; --out and --json give them all.")
    console.print()
