"""A report's content, apart from how it is shown."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from relmoo.common import Array, InputFile
from relmoo.reports._graphs import Picture
from relmoo.systems.internal import Node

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
    #: The cells that fall short, such as negative margins. The footer counts as the last row.
    flagged: frozenset[tuple[int, int]] = frozenset()

    def __len__(self) -> int:
        return self.length or len(self.rows)


@dataclass(frozen=True)
class Chart:
    """A figure that is drawn only when it is needed; ``draw`` gets matplotlib axes."""

    caption: str
    draw: Callable[[Any], object]
    height: float = 3.6
    #: In an ``Explorer``, where each of its designs lies on the axes, one a row.
    points: Array | None = None


@dataclass(frozen=True)
class Explorer:
    """Charts in which a reader picks one of the designs, to see its table.

    ``named`` gives some of the tables' indices a button, and ``start`` is shown at first.
    """

    charts: Sequence[Chart]
    tables: Sequence[TextTable]
    named: Mapping[str, int]
    start: int


@dataclass(frozen=True)
class Drawing:
    """A block diagram, a tree of assemblies or a fault tree, whichever suits the nodes.

    ``measure`` names their importance. A group has the colour of its most important part, unless
    ``colours_groups`` gives it that of its own importance.
    """

    caption: str
    tops: Sequence[Node]
    measure: str = "Importance"
    as_tree: bool = False
    in_percent: bool = True
    colours_groups: bool = False


@dataclass(frozen=True)
class Graph:
    """A picture that is already laid out. ``legend`` has the upper end of each colour."""

    caption: str
    picture: Picture
    measure: str
    legend: Sequence[str]


Block: TypeAlias = str | TextTable | Chart | Explorer | Drawing | Graph


@dataclass(frozen=True)
class Section:
    heading: str
    blocks: Sequence[Block]
    #: A folded section is closed until the reader opens it, and open in print.
    folded: bool = False
    #: Whether it comes before the summary, right under the verdict and the warnings.
    leads: bool = False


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
    #: What the terminal and a notebook show after the summary, where the page has sections.
    brief: list[str | TextTable] = field(default_factory=list)
    summary_heading: str = ""
    #: The files and the command that the page names at its foot.
    inputs: Sequence[InputFile] = ()
    command: str = ""
