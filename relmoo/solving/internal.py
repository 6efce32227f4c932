"""What other packages may use of ``solving``, beside its public names. Not public."""

from relmoo.algorithms.internal import variables_of
from relmoo.solving._algorithms import (
    accepted_keywords,
    built,
    known_name,
    listed_as,
    misfit,
    named_algorithm,
    searches_numbers,
    set_up,
)
from relmoo.solving._check import Checker
from relmoo.solving._guard import (
    HOPELESS,
    Guarded,
    checked_front,
    evaluated,
    is_feasible,
    returned_designs,
)
from relmoo.solving._optima import known_front, objective_names, relative_gap
from relmoo.solving._sweep import CAUTIONS

__all__ = [
    "CAUTIONS",
    "HOPELESS",
    "Checker",
    "Guarded",
    "accepted_keywords",
    "built",
    "checked_front",
    "evaluated",
    "is_feasible",
    "known_front",
    "known_name",
    "listed_as",
    "misfit",
    "named_algorithm",
    "objective_names",
    "relative_gap",
    "returned_designs",
    "searches_numbers",
    "set_up",
    "variables_of",
]
