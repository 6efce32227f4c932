"""What other packages may use of ``solving``, beside its public names. Not public."""

from relmoo.solving._algorithms import (
    accepted_keywords,
    algorithm_class,
    built,
    known_name,
    listed_as,
    misfit,
)
from relmoo.solving._rivals import Finite, own_random_state
from relmoo.solving._solve import checked_front, relative_gap
from relmoo.solving._sweep import CAUTIONS

__all__ = [
    "CAUTIONS",
    "Finite",
    "accepted_keywords",
    "algorithm_class",
    "built",
    "checked_front",
    "known_name",
    "listed_as",
    "misfit",
    "own_random_state",
    "relative_gap",
]
