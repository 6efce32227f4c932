"""What an allocation method is given, and what it returns."""

from collections.abc import Callable, Container
from dataclasses import dataclass, field

from relmoo.common import POSITIVE, RELIABILITY, Array, Messages, choice, number
from relmoo.solving import Solution
from relmoo.systems.internal import (
    CONFIDENCE,
    IMPROVEMENTS,
    Criterion,
    Mission,
    MissionHazard,
    System,
    TiedStructure,
)


@dataclass(frozen=True)
class MethodOptions:
    """The choices that are neither the system nor its target; see ``relmoo.allocate``."""

    keep_present: bool = False
    max_reliability: float = 1.0
    rating_scale: float = 10.0
    improve: str | None = None
    confidence: float | None = None

    def __post_init__(self) -> None:
        number("max_reliability", self.max_reliability, RELIABILITY)
        number("rating_scale", self.rating_scale, POSITIVE)
        if self.confidence is not None:
            number("confidence", self.confidence, CONFIDENCE)
        if self.improve is not None:
            choice("value of improve", self.improve, IMPROVEMENTS)


@dataclass(frozen=True, eq=False)
class AllocationInputs:
    """``importance`` is each node's chance that its failure fails the system.

    ``budget`` is what a handbook method shares among the free parts, as if they were in series.
    """

    criterion: Criterion
    options: MethodOptions
    importance: Array
    budget: float
    messages: Messages

    @property
    def mission(self) -> Mission:
        return self.criterion.mission

    @property
    def adds_up(self) -> bool:
        """Whether the target limits the plain sum of all units' hazards."""
        return self.is_without_groups and self.system.structure is None

    @property
    def is_without_groups(self) -> bool:
        """Whether the target limits a mission's hazard, with no spares and no common cause."""
        if isinstance(self.system.structure, TiedStructure):
            return False
        return isinstance(self.criterion, MissionHazard) and not self.system.is_redundant

    def present_shares(self, relative: bool = False) -> Array:
        """Return what each free part has today, of what a handbook method shares out."""
        return self.mission.as_shares(self.mission.present_of(self.free, relative)[self.free])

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
    #: Whether its own problem handles a structure, where the parts have no spares.
    takes_structure: bool = False
    uses_importance: bool = False
    #: Gives each node's least hazard, if the method keeps to ceilings.
    least_hazards: Callable[[AllocationInputs], Array] | None = None

    def missing(self, fields: Container[str]) -> list[str]:
        """Name the inputs that none of the fields gives."""
        lacking = (need for need in self.needs if not any(field in fields for field in need))
        return [" or ".join(need) for need in lacking]
