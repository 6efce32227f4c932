"""What a model's files define, and which definition a name refers to."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from relmoo.common import Messages, listed, shown, unknown
from relmoo.errors import InputError
from relmoo.formats._open_psa._xml import Element

GATE, BASIC_EVENT, HOUSE_EVENT = "gate", "basic-event", "house-event"
PARAMETER, GROUP = "parameter", "CCF-group"
EVENT_KINDS = (GATE, BASIC_EVENT, HOUSE_EVENT)
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_KINDS = {f"define-{kind}": kind for kind in (*EVENT_KINDS, PARAMETER, GROUP)}
_EVENT_TREE_PARTS = (
    "event-tree",
    "initiating-event",
    "initiating-event-group",
    "consequence",
    "consequence-group",
    "rule",
)
_UNSUPPORTED = {
    **{f"define-{part}": "event trees" for part in _EVENT_TREE_PARTS},
    "define-substitution": "substitutions",
    "define-alignment": "alignments and phases",
    "define-extern-library": "external functions",
    "define-extern-function": "external functions",
    "extern-function": "external functions",
    "test-initiating-event": "event trees",
    "test-functional-event": "event trees",
}
#: A cycle's message names so many of its members.
_NAMED_IN_CYCLE = 20


@dataclass(frozen=True, eq=False)
class Definition:
    """``name`` is unique: a public definition's own, or a private one's with its containers.

    A member of a common-cause ``group`` has no definition but its entry in that group.
    """

    kind: str
    name: str
    element: Element
    containers: tuple[str, ...]
    group: "Definition | None" = None


def _family(kind: str) -> str:
    """Events of all kinds share their names. Parameters and groups have their own."""
    return "event" if kind in EVENT_KINDS else kind


def not_understood(element: Element, noun: str, valid: Iterable[str]) -> InputError:
    return element.error(unknown(noun, element.tag, list(valid)))


def _refuse_unsupported(root: Element) -> None:
    for element in root.walk():
        if element.tag in _UNSUPPORTED:
            name = element.attributes.get("name")
            raise element.error(
                f"<{element.tag}>{f' {shown(name)}' if name else ''} is not supported: relmoo "
                f"reads fault trees without {_UNSUPPORTED[element.tag]}"
            )


class Definitions:
    """The definitions of all the files, in their order."""

    def __init__(self, roots: Sequence[Element], messages: Messages) -> None:
        self._by_name: dict[tuple[str, str], Definition] = {}
        self._by_path: dict[tuple[str, str], Definition] = {}
        #: Definitions that a later one of the same name has replaced.
        self.replaced: list[Definition] = []
        #: Bare declarations of events that a common-cause group defines.
        self.needless: list[Definition] = []
        for root in roots:
            if root.tag != "opsa-mef":
                raise root.error(
                    f"this is no Open-PSA model: it starts with <{root.tag}>, and not <opsa-mef>"
                )
            _refuse_unsupported(root)
            self._read_container(root, (), is_private=False)
        if self.replaced:
            cases = (f"{shown(own.name)} ({own.element.place})" for own in self.replaced)
            messages.warn(
                "These are defined more than once. As the format prescribes, the last definition "
                f"counts, and not that of {listed(cases)}."
            )

    def of_kind(self, kind: str) -> list[Definition]:
        return [own for own in self._by_name.values() if own.kind == kind]

    def _read_container(self, parent: Element, path: tuple[str, ...], is_private: bool) -> None:
        for element in parent.content:
            role = element.attributes.get("role", "private" if is_private else "public").strip()
            if role not in ("private", "public"):
                raise element.error(f"the role must be private or public, not {shown(role)}")
            if element.tag == "model-data":
                self._read_container(element, path, is_private)
            elif element.tag in _CONTAINERS:
                self._read_container(element, (*path, element.needed("name")), role == "private")
            elif element.tag in _KINDS:
                own = self._add(_KINDS[element.tag], element, path, role == "private")
                for member in members_of(element) if own.kind == GROUP else ():
                    self._add(BASIC_EVENT, member, path, role == "private", own)
            else:
                raise not_understood(element, "element", (*_CONTAINERS, *_KINDS))

    def _add(
        self,
        kind: str,
        element: Element,
        path: tuple[str, ...],
        is_private: bool,
        group: Definition | None = None,
    ) -> Definition:
        name, family = element.needed("name"), _family(kind)
        full_path = ".".join((*path, name))
        own = Definition(kind, full_path if is_private else name, element, path, group)
        if earlier := self._by_name.get((family, own.name)):
            own = self._survivor(earlier, own)
            self._by_path[family, ".".join((*earlier.containers, name))] = own
        self._by_name[family, own.name] = self._by_path[family, full_path] = own
        return own

    def _survivor(self, earlier: Definition, later: Definition) -> Definition:
        """Return which of two definitions of one name counts."""
        if earlier.kind == later.kind == BASIC_EVENT and bool(earlier.group) != bool(later.group):
            member, declared = (earlier, later) if earlier.group else (later, earlier)
            if not declared.element.content:
                self.needless.append(declared)
                return member
        if earlier.group or later.group or earlier.kind != later.kind or later.kind == GROUP:
            what = f"a member of the group {shown(earlier.group.name)}" if earlier.group else None
            raise later.element.error(
                f"{shown(later.name)} is already defined, as {what or f'a {earlier.kind}'} "
                f"({earlier.element.place})"
            )
        self.replaced.append(earlier)
        return later

    def find(self, family: str, name: str, containers: tuple[str, ...]) -> Definition | None:
        """Look in the innermost container, among the public names, and then further out."""
        paths = [".".join((*containers[:depth], name)) for depth in range(len(containers), -1, -1)]
        candidates = [self._by_path.get((family, path)) for path in paths]
        candidates.insert(1, self._by_name.get((family, name)))
        return next((own for own in candidates if own), None)

    def referred_to(self, reference: Element, containers: tuple[str, ...]) -> Definition:
        name, kind = reference.needed("name"), reference.tag
        if kind == "event":
            kind = reference.attributes.get("type", kind).strip()
        family = PARAMETER if kind == PARAMETER else "event"
        found = self.find(family, name, containers)
        if found is None:
            raise reference.error(self._undefined(kind, family, name))
        if kind not in ("event", found.kind):
            raise reference.error(f"{shown(name)} is a {found.kind}, and not a {kind}")
        return found

    def _undefined(self, kind: str, family: str, name: str) -> str:
        names = [known for own, known in self._by_name if own == family]
        start = f"the {kind.replace('-', ' ')} {shown(name)} is not defined"
        if private := [known for known in names if known.endswith(f".{name}")]:
            return f"{start} here; refer to a private one by its path, as in {shown(private[0])}"
        _, _, suggestion = unknown(kind, name, names).partition("; did you mean")
        advice = "; if it is in another file, list that file too"
        return start + (f"; did you mean{suggestion}" if suggestion else advice)

    def declare(self, reference: Element) -> None:
        """Take a name that nothing defines for a basic event without data."""
        self._add(BASIC_EVENT, reference, (), is_private=False)


def members_of(group: Element) -> list[Element]:
    lists = [child for child in group.content if child.tag == "members"]
    if len(lists) != 1 or len(lists[0].content) < 2:
        raise group.error("a common-cause group needs one <members> with two or more basic events")
    for member in lists[0].content:
        if member.tag != BASIC_EVENT:
            raise member.error(f"a group's member must be a <basic-event>, not <{member.tag}>")
    return lists[0].content


def inputs_first(
    starts: Iterable[Definition], inputs_of: Callable[[Definition], Iterable[Definition]]
) -> list[Definition]:
    """Return the starts and all that they depend on, each after its inputs. Refuse a cycle."""
    finished: dict[Definition, None] = {}
    for start in starts:
        if start in finished:
            continue
        path: dict[Definition, Iterator[Definition]] = {start: iter(inputs_of(start))}
        while path:
            current = next(reversed(path))
            following = next((own for own in path[current] if own not in finished), None)
            if following is None:
                finished[path.popitem()[0]] = None
            elif following in path:
                raise _cycle(list(path), following)
            else:
                path[following] = iter(inputs_of(following))
    return list(finished)


def _cycle(path: list[Definition], start: Definition) -> InputError:
    names = [shown(own.name) for own in (*path[path.index(start) :], start)]
    if len(names) > _NAMED_IN_CYCLE:
        names[_NAMED_IN_CYCLE - 2 : -1] = ["..."]
    return path[-1].element.error(f"the {start.kind}s form a cycle: {' → '.join(names)}")
