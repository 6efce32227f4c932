"""Keeps a public name working where it used to be."""

from collections.abc import Callable
from importlib import import_module
from typing import Any


def moved_names(package: str, **homes: str) -> Callable[[str], Any]:
    """Return a package's ``__getattr__``, which fetches each name from its new home on use."""

    def fetch(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(homes[name]), name)

    return fetch
