"""The one way up the layers: a result reaches ``reports`` when it is asked to show itself."""

from importlib import import_module
from types import ModuleType


def reports_package() -> ModuleType:
    """Import ``relmoo.reports`` on use, so that computing a result never loads it."""
    return import_module("relmoo.reports")
