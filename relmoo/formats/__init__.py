"""How a file is spelt: TOML with its schemas and structures, and Open-PSA. Not public."""

from relmoo.formats._open_psa._as_structure import (
    NameMatcher,
    refuse_negation,
    refuse_settled_top,
)
from relmoo.formats._open_psa._expressions import HOURS_A_YEAR
from relmoo.formats._open_psa._laws import Law
from relmoo.formats._open_psa._model import Estimate, Event, FaultTreeModel, is_fault_tree
from relmoo.formats._open_psa._writing import TreeWriter, constant, document, law_element, rewritten
from relmoo.formats._open_psa._xml import Element
from relmoo.formats._schema import Name, Names, Rows, Schema, T, tidy
from relmoo.formats._structures import read_structure, with_fault_tree
from relmoo.formats._toml import read_toml, relative_path

__all__ = [
    "HOURS_A_YEAR",
    "Element",
    "Estimate",
    "Event",
    "FaultTreeModel",
    "Law",
    "Name",
    "NameMatcher",
    "Names",
    "Rows",
    "Schema",
    "T",
    "TreeWriter",
    "constant",
    "document",
    "is_fault_tree",
    "law_element",
    "read_structure",
    "read_toml",
    "refuse_negation",
    "refuse_settled_top",
    "relative_path",
    "rewritten",
    "tidy",
    "with_fault_tree",
]
