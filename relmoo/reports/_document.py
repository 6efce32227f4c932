"""A report's content, apart from how it is shown."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

#: Longer tables are cut in the browser, which the data files never are.
MAX_ROWS = 1000


@dataclass(frozen=True)
class TextTable:
    """Cells that are already text. The first ``labels`` columns are words, the rest figures."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1
    footer: Sequence[str] = ()
    #: The whole number of rows, where only the first were made.
    length: int = 0
    #: The cells to stress, by row and column.
    bold: frozenset[tuple[int, int]] = frozenset()

    def __len__(self) -> int:
        return self.length or len(self.rows)


@dataclass(frozen=True)
class Chart:
    """A figure that is drawn only when it is needed; ``draw`` gets matplotlib axes."""

    caption: str
    draw: Callable[[Any], object]
    height: float = 3.6


Block: TypeAlias = str | TextTable | Chart


@dataclass(frozen=True)
class Section:
    heading: str
    blocks: Sequence[Block]
    #: A folded section is closed until the reader opens it, and open in print.
    folded: bool = False


@dataclass
class Report:
    """``summary`` goes to the terminal too; ``details`` and ``files`` are made only for --out."""

    title: str
    summary: list[str | TextTable]
    json: dict[str, Any]
    source: str = ""
    warnings: list[str] = field(default_factory=list)
    details: Callable[[], Iterable[Section]] = tuple
    files: Callable[[], dict[str, str | bytes]] = dict
    #: Patterns of files that an earlier report may have left, and that must not mix with these.
    replaces: Sequence[str] = ()
    #: The answer in plain sentences. They head the page and the terminal, before the warnings.
    verdict: list[str] = field(default_factory=list)
    #: What is assumed and how the file was read, which is shown at the end.
    notes: list[str] = field(default_factory=list)
