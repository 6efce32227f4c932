"""Decides how a tree of nodes is drawn: as blocks or as a tree, and what is folded.

The browser does the layout, so that names wrap, and the drawing fits a phone and a sheet of paper.
"""

import heapq
from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import dataclass, field

from relmoo.common import listed
from relmoo.reports._document import MAX_ROWS, Drawing
from relmoo.reports._graphs import MOST_EDGES, Picture, Shades, network_picture
from relmoo.systems.internal import Node

_BLOCKS = ("part", "series", "parallel", "k-of-n", "network")
FAULT_GATES = ("and", "or", "at-least", "not", "xor")
#: A block diagram has at most so many blocks, and so many side by side within one group.
_MOST_BLOCKS, _WIDEST_GROUP = 60, 5
#: A fault tree is drawn from the top down if it has at most so many events side by side.
_WIDEST_UPRIGHT = 8
#: A tree starts with about so many boxes in view, and holds at most so many.
_MOST_IN_VIEW, _MOST_BOXES = 48, 12_000
#: A group with more than twice so many members shows the most important, and folds the rest.
_MEMBERS_IN_VIEW = 12
#: Below this depth, a branch continues as a tree of its own.
_DEEPEST = 7


@dataclass
class Box:
    """A node as it is drawn. One that ``refers`` is drawn in full at that anchor."""

    node: Node
    rule: str
    value: str
    shade: int
    children: list["Box"] = field(default_factory=list)
    folded: list["Box"] = field(default_factory=list)
    left_out: int = 0
    is_open: bool = False
    anchor: int = 0
    refers: int = 0
    picture: Picture | None = None

    @property
    def is_wide(self) -> bool:
        """Whether it takes a row of its own. Parts and closed groups share theirs."""
        return self.is_open and bool(self.node.children) and not self.refers

    @property
    def preview(self) -> str:
        """The first members' names, for a closed group that has no name of its own."""
        names = [child.label for child in self.node.children if child.label]
        return "" if self.node.label else listed(names)


@dataclass(frozen=True)
class Outline:
    """``form`` is "blocks", "upright" or "tree". ``continued`` has the branches that went deep."""

    form: str
    tops: list[Box]
    continued: list[Box]
    legend: list[str]
    remarks: list[str]


def _rule(node: Node) -> str:
    size = len(node.children)
    return {
        "part": "",
        "series": "" if node.label else f"All {size:,} must work" if size > 1 else "It must work",
        "parallel": f"1 of {size:,} must work",
        "k-of-n": f"{node.k} of {size:,} must work",
        "network": f"A path through these {size:,} must work",
        "at-least": f"At least {node.k} of {size:,}",
    }.get(node.kind, node.kind.upper() if node.kind in FAULT_GATES else "")


def bottom_up(tops: Sequence[Node]) -> list[Node]:
    """Return each node once, after its children unless they form a cycle."""
    order, seen, stack = [], set(), [(top, False) for top in tops]
    while stack:
        node, is_done = stack.pop()
        if is_done:
            order.append(node)
        elif node not in seen:
            seen.add(node)
            stack += [(node, True), *((child, False) for child in node.children)]
    return order


class _Boxes:
    """Builds the boxes level by level, so that a shared gate is drawn where it is shallowest."""

    def __init__(self, drawing: Drawing, order: list[Node]) -> None:
        #: The importance of the most important part in each node.
        self.peaks: dict[Node, float] = {}
        for node in order:
            within = [self.peaks.get(child, 0.0) for child in node.children]
            is_own = not within or (drawing.colours_groups and node.importance is not None)
            self.peaks[node] = (node.importance or 0.0) if is_own else max(within)
        self.shades = Shades(max(self.peaks.values()), drawing.in_percent)
        self.continued: list[Box] = []
        self._drawn: dict[Node, Box] = {}
        self._anchors = self._count = 0
        self._queue: deque[tuple[Box, int]] = deque()

    def build(self, nodes: Sequence[Node], may_fold: bool) -> list[Box]:
        tops = [self._box(node, 0) for node in nodes]
        while self._queue:
            self._fill(*self._queue.popleft(), may_fold)
        return tops

    def _plain(self, node: Node) -> Box:
        self._count += 1
        value = "" if node.importance is None else self.shades.worded(node.importance)
        return Box(node, _rule(node), value, self.shades.of(self.peaks[node]))

    def _box(self, node: Node, depth: int) -> Box:
        box = self._plain(node)
        if not node.children:
            return box
        if node not in self._drawn and depth < _DEEPEST:
            self._drawn[node] = box
            self._queue.append((box, depth))
            return box
        if node not in self._drawn:
            self.continued.append(self._box(node, 0))
        whole = self._drawn[node]
        if not whole.anchor:
            whole.anchor = self._anchors = self._anchors + 1
        box.refers = whole.anchor
        return box

    def _fill(self, box: Box, depth: int, may_fold: bool) -> None:
        members = box.node.children
        if _is_pictured(box.node):
            box.picture = network_picture(box.node, self.shades)
            return
        room = max(min(MAX_ROWS, _MOST_BOXES - self._count), 0)
        ranked = sorted(range(len(members)), key=lambda k: -self.peaks[members[k]])[:room]
        is_long = may_fold and len(members) > 2 * _MEMBERS_IN_VIEW
        in_view = _MEMBERS_IN_VIEW if is_long else len(members)
        box.children = [self._box(members[k], depth + 1) for k in sorted(ranked[:in_view])]
        box.folded = [self._box(members[k], depth + 1) for k in sorted(ranked[in_view:])]
        box.left_out = len(members) - len(ranked)

    def unfold(self, tops: list[Box], budget: float) -> None:
        """Open the groups that hold the most important parts, while there is room."""
        waiting = [(-2.0, k, top) for k, top in enumerate(tops)]
        number = shown = len(tops)
        while waiting:
            box = heapq.heappop(waiting)[2]
            if shown + len(box.children) > budget and box is not tops[0]:
                continue
            box.is_open, shown = True, shown + len(box.children)
            for child in box.children:
                number += 1
                heapq.heappush(waiting, (-self.peaks[child.node], number, child))


def _is_pictured(node: Node) -> bool:
    return node.kind == "network" and len(node.children) <= MOST_EDGES


def _form(drawing: Drawing, order: list[Node], uses: Counter[Node]) -> str:
    widths: dict[Node, int] = {}
    depths: dict[Node, int] = {}
    for node in order:
        within = [widths.get(child, 1) for child in node.children] or [1]
        is_stacked = node.kind in ("parallel", "k-of-n")
        widths[node] = max(within) if is_stacked else sum(within)
        if _is_pictured(node):
            widths[node] = _WIDEST_GROUP
        depths[node] = 1 + max((depths.get(child, 0) for child in node.children), default=0)
    top, *others = tops = drawing.tops
    if drawing.as_tree or max(map(depths.__getitem__, tops)) > _DEEPEST:
        return "tree"
    if any(own.kind in FAULT_GATES for own in tops):
        return "upright" if sum(map(widths.__getitem__, tops)) <= _WIDEST_UPRIGHT else "tree"
    if others:
        return "tree"
    # Only the outermost series may wrap. Within a group, a second row would look like a spare.
    groups = top.children if top.kind == "series" else [top]
    is_small = (
        uses.total() <= _MOST_BLOCKS and max(map(widths.__getitem__, groups)) <= _WIDEST_GROUP
    )
    is_plain = all(node.kind in _BLOCKS and (uses[node] < 2 or not node.children) for node in order)
    has_lost_network = any(node.kind == "network" and not _is_pictured(node) for node in order)
    return "blocks" if is_small and is_plain and not has_lost_network else "tree"


def outline_of(drawing: Drawing) -> Outline:
    order = bottom_up(drawing.tops)
    uses = Counter(child for node in order for child in node.children)
    form, boxes = _form(drawing, order, uses), _Boxes(drawing, order)
    tops = boxes.build(drawing.tops, may_fold=form == "tree")
    boxes.unfold(tops, _MOST_IN_VIEW if form == "tree" else float("inf"))
    remarks = []
    if form == "blocks" and len(tops[0].children) > 1 and tops[0].node.kind == "series":
        remarks.append("Read the line row by row.")
    if any(times > 1 and not node.children for node, times in uses.items()):
        remarks.append("What appears twice is one and the same.")
    if any(node.has_spares for node in order):
        remarks.append("A stack is a group of like units, of which the stated number must work.")
    is_coloured = any(node.importance is not None for node in order)
    if is_coloured and form != "blocks" and not drawing.colours_groups:
        remarks.append("A group's edge has the colour of its most important part.")
    legend = boxes.shades.legend() if is_coloured else []
    return Outline(form, tops, boxes.continued, legend, remarks)


def structure_sentence(top: Node, longest: int = 300) -> str | None:
    """State a small block diagram or fault tree in words."""
    words: dict[Node, str] = {}
    for node in bottom_up([top]):
        members = [
            f"({words[child]})" if len(child.children) > 1 else words[child]
            for child in node.children
        ]
        if node.kind == "part":
            words[node] = f"{node.units} {node.label}" if node.has_spares else node.label
        elif node.kind in ("series", "and", "parallel", "or"):
            words[node] = (" and " if node.kind in ("series", "and") else " or ").join(members)
        elif node.kind in ("k-of-n", "at-least"):
            words[node] = f"at least {node.k} of {', '.join(members)}"
        else:
            return None
        # Blocks speak of working and gates of failing, so one sentence cannot hold both.
        is_mixed = node.children and (node.kind in FAULT_GATES) != (top.kind in FAULT_GATES)
        if is_mixed or len(words[node]) > longest:
            return None
    if top.kind in FAULT_GATES:
        return f"The system fails on the failure of {words[top]}."
    return f"The system needs {words[top]}."
