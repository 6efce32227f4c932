"""How a system's working depends on its parts."""

from relmoo.systems._structure import Structure

__all__ = ["Structure"]
