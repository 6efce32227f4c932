"""What an allocation or an analysis was made from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from relmoo.common import Array, InputFile
from relmoo.systems.internal import System, Target
from relmoo.tables import Spelling


class ReadTree(Protocol):
    """The fault tree that a system was read from. ``time`` is None if nothing depends on it."""

    time: float | None

    def curve(self) -> tuple[Array, Array]:
        """Return times up to the mission's, and the top's probability at each."""

    def text(self, label: str, rows: Sequence[Mapping[str, Any]] = ()) -> str:
        """Return the tree as an Open-PSA file, with the required values of the rows."""


@dataclass(frozen=True)
class Origin:
    """A result keeps this for its report; see ``origin_of``.

    ``name`` is that of the file. An analysis has a ``target`` only if its model file states one.
    """

    name: str
    system: System
    target: Target | None = None
    improve: str = "mtbf"
    spelling: Spelling = field(default_factory=Spelling)
    inputs: Sequence[InputFile] = ()
    fault_tree: ReadTree | None = None

    @property
    def failure_side(self) -> bool:
        """Whether the target or the parts were stated as unreliabilities."""
        is_target = self.target is not None and self.target.measure == "unreliability"
        return is_target or "unreliability" in self.system.data
