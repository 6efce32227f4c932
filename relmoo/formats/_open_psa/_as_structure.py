"""A fault tree as the structure of parts whose data come from elsewhere."""

from collections.abc import Sequence

from relmoo.common import listed, shown, unknown
from relmoo.errors import InputError
from relmoo.formats._open_psa._definitions import Definition
from relmoo.formats._open_psa._model import FaultTreeModel
from relmoo.systems import Structure


def loosely(name: str) -> str:
    """Portable names have no spaces, so only a name's letters and digits count."""
    return "".join(filter(str.isalnum, name.casefold()))


class NameMatcher:
    """Finds the one position that has a name: as it is written, or else ``loosely``."""

    def __init__(self, spellings: Sequence[Sequence[str]]) -> None:
        self._exact: dict[str, set[int]] = {}
        self._loose: dict[str, set[int]] = {}
        for position, names in enumerate(spellings):
            for name in filter(None, names):
                self._exact.setdefault(name, set()).add(position)
                self._loose.setdefault(loosely(name), set()).add(position)

    def position(self, *names: str) -> int | None:
        candidates = [self._exact.get(name) for name in names]
        candidates += [self._loose.get(key) for key in map(loosely, names) if key]
        return next((min(found) for found in candidates if found and len(found) == 1), None)

    def is_ambiguous(self, name: str) -> bool:
        return len(self._exact.get(name) or self._loose.get(loosely(name), ())) > 1


def refuse_negation(model: FaultTreeModel, use: str) -> None:
    if model.logic.negation:
        raise InputError(
            f"{model.logic.negation}, so the tree is not coherent: a better part may make the top "
            f"event more likely. It can be analysed, but {use} needs a coherent tree"
        )


def refuse_settled_top(model: FaultTreeModel) -> None:
    if isinstance(model.logic.top, bool):
        raise model.top.element.error(
            f"house events and constants make {shown(model.top.name)} "
            f"{'certain' if model.logic.top else 'impossible'}, whatever its basic events do"
        )


def _parts_of(events: Sequence[Definition], parts: Sequence[str]) -> dict[str, str]:
    """Return the part that each event stands for. Both must match one to one."""
    matcher, owners = NameMatcher([[part] for part in parts]), dict[int, Definition]()
    for event in events:
        if event.group:
            raise event.group.element.error(
                f"the common-cause group {shown(event.group.name)} cannot be used with the parts' "
                "own data. Make the common cause an event and a part of its own, or use the tree "
                "itself as the input, with --parts"
            )
        position = matcher.position(event.name, event.element.label, event.element.needed("name"))
        if position is None and matcher.is_ambiguous(event.name):
            raise event.element.error(
                f"the event {shown(event.name)} could stand for several parts; give it the whole "
                "name of one as its label"
            )
        if position is None:
            raise event.element.error(
                f"the event has no part: {unknown('part', event.name, parts)}"
            )
        if position in owners:
            raise event.element.error(
                f"both {shown(owners[position].name)} and {shown(event.name)} stand for the part "
                f"{shown(parts[position])}"
            )
        owners[position] = event
    return {event.name: parts[position] for position, event in owners.items()}


def structure_of(model: FaultTreeModel, parts: Sequence[str]) -> Structure:
    """A basic event is the failure of the part with its name or its label."""
    logic = model.logic
    refuse_negation(model, "a structure")
    refuse_settled_top(model)
    names = _parts_of(logic.events, parts)
    if idle := [shown(part) for event, part in names.items() if event in logic.idle]:
        model.messages.note(f"House events leave these parts without effect: {listed(idle)}.")
    taken = set(names.values())
    if absent := [part for part in parts if part not in taken]:
        raise InputError(f"{model.paths[0]}: the part {shown(absent[0])} does not appear in it")
    for gate in (*logic.gates, model.top.name):
        names.setdefault(gate, f"{gate} (gate)" if gate in taken else gate)
    gates = {
        names[gate]: (_kind(needed, len(inputs)), [names[source] for source in inputs])
        for gate, (needed, inputs) in logic.gates.items()
    }
    gates = gates or {names[model.top.name]: ("or", [names[str(logic.top)]])}
    return Structure.from_fault_tree(gates, parts)


def _kind(needed: int | str, size: int) -> int | str:
    return "or" if needed == 1 else "and" if needed == size else needed
