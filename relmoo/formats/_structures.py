"""A structure as a model file describes it, by the parts' names."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pydantic import Field

from relmoo.common import at, choice, one_of, shown, unique
from relmoo.errors import InputError
from relmoo.formats._open_psa._as_structure import structure_of
from relmoo.formats._open_psa._model import FaultTreeModel, is_fault_tree
from relmoo.formats._schema import Name, Names, Rows, Schema, tidy
from relmoo.formats._toml import relative_path
from relmoo.systems import Structure


class _Edge(Schema):
    part: Name
    start: str | int = Field(alias="from")
    end: str | int = Field(alias="to")


class _Gate(Schema):
    name: Name
    gate: str
    k: int | None = None
    inputs: Names

    def kind(self) -> str | int:
        with at(f"gate {self.name!r}"):
            word = choice("gate", self.gate.lower(), ("and", "or", "vote"))
            if (word == "vote") == (self.k is None):
                raise InputError("a vote gate needs k, and no other gate takes it")
        return word if self.k is None else self.k


class _Block(Schema):
    series: Rows[Any] | None = None
    parallel: Rows[Any] | None = None
    k: int | None = None
    of: Rows[Any] | None = None
    paths: Rows[Names] | None = None
    network: Rows[_Edge] | None = None
    source: str | int | None = None
    target: str | int | None = None
    fault_tree: Rows[_Gate] | None = None
    top: Name | None = None


class _TreeFiles(Schema):
    file: str | Rows[str]
    top: Name | None = None


_FORMS = {
    "series": (),
    "parallel": (),
    "of": ("k",),
    "paths": (),
    "network": ("source", "target"),
    "fault_tree": (),
}


class _Reader:
    def __init__(self, names: Sequence[str]) -> None:
        self.index = {tidy(name): k for k, name in enumerate(names)}
        self.used: set[str] = set()

    def part(self, name: str) -> int:
        self.used.add(choice("part", name, self.index))
        return self.index[name]

    def read(self, content: object) -> Structure | int:
        if isinstance(content, str):
            return self.part(tidy(content))
        if not isinstance(content, dict):
            raise InputError(f"give a part's name or a table, not {shown(content)}")
        block = _Block.parse(content)
        form, items = one_of(**{key: getattr(block, key) for key in _FORMS})
        for key in _FORMS[form]:
            if key not in content:
                raise InputError(f"{form} needs the key {key!r}")
        optional = ("top",) if form == "fault_tree" else ()
        if strays := content.keys() - {form, *_FORMS[form], *optional}:
            raise InputError(f"the key {min(strays)!r} does not go with {form}")
        with at(form):
            return self._built(block, form, items)

    def _built(self, block: _Block, form: str, items: list[Any]) -> Structure:
        if form == "paths":
            return Structure.from_paths([list(map(self.part, path)) for path in items])
        if form == "network":
            ends, parts = (
                [(tidy(e.start), tidy(e.end)) for e in items],
                [self.part(e.part) for e in items],
            )
            return Structure.from_network(ends, tidy(block.source), tidy(block.target), parts=parts)
        if form == "fault_tree":
            unique((gate.name for gate in items), "gate")
            self.used.update(name for gate in items for name in gate.inputs)
            gates = {gate.name: (gate.kind(), gate.inputs) for gate in items}
            return Structure.from_fault_tree(gates, list(self.index), top=block.top)
        k = {"series": len(items), "parallel": 1}.get(form, block.k or 0)
        return Structure.k_out_of_n(k, [self.read(item) for item in items])


def with_fault_tree(content: object, folder: Path) -> tuple[object, FaultTreeModel | None]:
    """Read the Open-PSA files that a structure names, if any, for ``read_structure`` to use."""
    reference = {"file": content} if is_fault_tree(content) else content
    if not isinstance(reference, dict) or "file" not in reference:
        return content, None
    with at("structure"):
        given = _TreeFiles.parse(reference)
        names = [given.file] if isinstance(given.file, str) else given.file
        paths = [relative_path(folder, name) for name in names]
        model = FaultTreeModel(paths, given.top, needs_data=False)
    model.messages.note(f"Only the logic of {paths[0].name} is used, and no probability in it.")
    return {"file": model}, model


def read_structure(content: dict[str, Any] | None, names: Sequence[str]) -> Structure | None:
    """Return the structure, in which every named part must appear."""
    if content is None:
        return None
    reader = _Reader(names)
    with at("structure"):
        if isinstance(model := content.get("file"), FaultTreeModel):
            return structure_of(model, names)
        top = reader.read(content)
        structure = top if isinstance(top, Structure) else Structure.series(top)
        for name in names:
            if tidy(name) not in reader.used:
                raise InputError(f"the part {name!r} does not appear in it")
        # Evaluating it once refuses a structure that is too large, here where its place is known.
        structure.failure_probability([0.0] * structure.n_parts)
        return structure
