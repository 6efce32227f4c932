"""The calls that take a file: each reads it, and then computes. Not public by this name."""

from relmoo.api._allocate import allocate, allocate_source, chosen_method
from relmoo.api._analyse import analyse, analyse_source
from relmoo.api._reading import SystemOptions, model_units
from relmoo.api._solved import algorithm_name, model_file_of, review_of, solved_with

__all__ = [
    "SystemOptions",
    "algorithm_name",
    "allocate",
    "allocate_source",
    "analyse",
    "analyse_source",
    "chosen_method",
    "model_file_of",
    "model_units",
    "review_of",
    "solved_with",
]
