"""What an allocation or an analysis was made from."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from relmoo.common import InputFile
from relmoo.systems.internal import System, Target
from relmoo.tables import Spelling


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

    @property
    def failure_side(self) -> bool:
        """Whether the target or the parts were stated as unreliabilities."""
        is_target = self.target is not None and self.target.measure == "unreliability"
        return is_target or "unreliability" in self.system.data
