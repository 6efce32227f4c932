"""What an allocation method is given, and what it returns."""

from collections.abc import Callable, Container
from dataclasses import dataclass, field

from relmoo.common import POSITIVE, RELIABILITY, Array, Messages, number
from relmoo.solving import Solution
from relmoo.systems.internal import Mission, System


@dataclass(frozen=True)
class MethodOptions:
    """The choices that are neither the system nor its target; see ``relmoo.allocate``."""

    keep_present: bool = False
    max_reliability: float = 1.0
    rating_scale: float = 10.0

    def __post_init__(self) -> None:
        number("max_reliability", self.max_reliability, RELIABILITY)
        number("rating_scale", self.rating_scale, POSITIVE)


@dataclass(frozen=True, eq=False)
class AllocationInputs:
    """``importance`` is each node's chance that its failure fails the system.

    ``budget`` is the hazard that the fixed parts of a series system leave to the free ones.
    """

    mission: Mission
    options: MethodOptions
    importance: Array
    budget: float
    messages: Messages

    @property
    def system(self) -> System:
        return self.mission.system

    @property
    def free(self) -> Array:
        return self.system.free


@dataclass(frozen=True, eq=False)
class Shares:
    """The hazard of one unit of each free part.

    A method that optimises adds its solution, and may add a figure for one unit of every part.
    """

    hazards: Array
    solution: Solution | None = None
    figures: dict[str, Array] = field(default_factory=dict)


@dataclass(frozen=True)
class Method:
    """``needs`` has, for each needed input, the fields of which one will do."""

    name: str
    rule: str
    allocate: Callable[[AllocationInputs], Shares]
    needs: tuple[tuple[str, ...], ...] = ()
    optional: tuple[str, ...] = ()
    other_names: tuple[str, ...] = ()
    optimises: bool = False
    takes_structure: bool = False
    uses_importance: bool = False

    def missing(self, fields: Container[str]) -> list[str]:
        """Name the inputs that none of the fields gives."""
        lacking = (need for need in self.needs if not any(field in fields for field in need))
        return [" or ".join(need) for need in lacking]
