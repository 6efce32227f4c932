"""The calls that take a file: each reads it, and then computes. Not public by this name."""

from relmoo.api._allocate import allocate, allocate_source

__all__ = ["allocate", "allocate_source"]
