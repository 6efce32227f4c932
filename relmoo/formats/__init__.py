"""How a model file is spelt: TOML, its schemas and its structures. Not public."""

from relmoo.formats._schema import Name, Names, Rows, Schema, T, tidy
from relmoo.formats._structures import read_structure
from relmoo.formats._toml import read_toml, relative_path

__all__ = [
    "Name",
    "Names",
    "Rows",
    "Schema",
    "T",
    "read_structure",
    "read_toml",
    "relative_path",
    "tidy",
]
