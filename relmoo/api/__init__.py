"""The calls that take a file: each reads it, and then computes. Not public by this name."""

from relmoo.api._allocate import allocate, allocate_source, chosen_method
from relmoo.api._analyse import analyse, analyse_source

__all__ = ["allocate", "allocate_source", "analyse", "analyse_source", "chosen_method"]
