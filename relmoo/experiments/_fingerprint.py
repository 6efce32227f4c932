"""A digest of the data that decide a run, and the modules whose code does.

Data count as pickling would keep them. A library's class or function counts by its name and its
module, which ``Suppliers`` then stamps. One of the user's counts by its code and its values, and a
module of the user's by all that it holds.
"""

import dis
import functools
import hashlib
import re
import sys
import types
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from pydantic import BaseModel

from relmoo.experiments._suppliers import Suppliers
from relmoo.models.internal import Judgements

#: What a class holds beside its own code and values. Some of it differs from process to process.
_CACHES = re.compile(
    r"_abc_impl|__(dict|weakref|slotnames|firstlineno|module|signature|pydantic_(?!fields)\w+)__"
)
_PYMOO_CACHE = {"pareto_front", "pareto_set", "ideal_point", "nadir_point"}
_CONTAINERS = (list, tuple, dict, set, frozenset, np.ndarray)


def _state(thing: Any) -> list[Any]:
    """Return what pickling would keep of an object, without what it has only cached."""
    cls = type(thing)
    try:
        pickled: Any = thing.__reduce_ex__(4)
    except Exception:
        return [cls]
    if isinstance(pickled, str):
        return [pickled]
    arguments, state, items = pickled[1], next(iter(pickled[2:]), None), pickled[3:]
    if isinstance(state, dict):
        state = {
            key: value
            for key, value in state.items()
            if not isinstance(getattr(cls, str(key), None), functools.cached_property)
            and not (key == "cache" and isinstance(value, dict) and value.keys() <= _PYMOO_CACHE)
        }
    if isinstance(state, dict) and any(map(_is_ours, cls.__mro__)):
        state = _without_private_names(cls, state)
    owner = [_our_name(cls)] if _is_ours(cls) else [cls, arguments]
    return [*owner, state, *(list(own) for own in items if isinstance(own, Iterator))]


def _is_ours(thing: Any) -> bool:
    return (thing.__module__ or "").split(".")[0] == "relmoo"


def _our_name(thing: Any) -> str:
    """Return a class's or a function's public name, and nothing for one that may be renamed."""
    package = sys.modules[".".join(thing.__module__.split(".")[:2])]
    homes = (package, sys.modules[thing.__module__])
    is_public = any(thing.__name__ in getattr(home, "__all__", ()) for home in homes)
    # A private function has no state that would tell it from another.
    is_function = not isinstance(thing, type)
    return str(thing.__qualname__) if is_public or is_function else ""


def _without_private_names(cls: type, state: dict[str, Any]) -> Any:
    """Private attributes count by their order, so that renaming one orphans no stored run."""
    is_private = _is_ours(cls) and not _our_name(cls)
    public = {key: value for key, value in state.items() if not is_private and key[0] != "_"}
    private = [value for key, value in state.items() if key not in public]
    return [public, private] if private else public


def _is_importable(thing: Any) -> bool:
    found: Any = sys.modules.get(thing.__module__) if thing.__module__ != "__main__" else None
    for name in thing.__qualname__.split("."):
        found = getattr(found, name, None)
    return found is thing or thing.__module__ == "builtins"


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)


def _imports(code: types.CodeType) -> Iterator[str]:
    return (step.argval for step in dis.get_instructions(code) if step.opname == "IMPORT_NAME")


def _definition(thing: Any) -> list[Any]:
    """Return a class's or a function's code, with the values that it holds or uses."""
    if isinstance(thing, type):
        held = {key: own for key, own in vars(thing).items() if not _CACHES.fullmatch(key)}
        return [thing.__bases__, held]
    known = thing.__globals__
    used = {name: known[name] for name in _names(thing.__code__) if name in known}
    cells = [cell.cell_contents for cell in thing.__closure__ or ()]
    return [thing.__code__, thing.__defaults__, thing.__kwdefaults__, vars(thing), cells, used]


def _data(thing: Any) -> list[Any] | None:
    if isinstance(thing, BaseModel):
        given = {key: getattr(thing, key) for key in thing.model_fields_set - {"title", "source"}}
        return sorted((given | (thing.model_extra or {})).items())
    if isinstance(thing, Judgements):
        return thing.stored_form()
    if isinstance(thing, Mapping):
        return list(thing.items())
    if isinstance(thing, set | frozenset):
        return sorted(thing, key=repr)
    return list(thing) if isinstance(thing, list | tuple | np.ndarray) else None


class Fingerprint:
    """``digest`` covers the things, and ``modules`` names those that their code is from."""

    def __init__(self, things: tuple[Any, ...], suppliers: Suppliers) -> None:
        self._suppliers = suppliers
        self.modules: set[str] = set()
        digest, stack = hashlib.sha256(), [things]
        # Objects are kept alive here, so that no id comes up twice.
        seen: dict[int, tuple[int, Any]] = {}
        while stack:
            thing: Any = stack.pop()
            if isinstance(thing, np.generic):
                thing = thing.item()
            if thing is None or isinstance(thing, str | bytes | int | float):
                digest.update(f"{thing!r};".encode())
            elif isinstance(thing, np.ndarray) and thing.dtype != object:
                digest.update(f"{thing.dtype}{thing.shape}".encode() + thing.tobytes())
            elif id(thing) in seen:
                digest.update(f"@{seen[id(thing)][0]};".encode())
            else:
                if not isinstance(thing, tuple | frozenset):
                    seen[id(thing)] = len(seen), thing
                parts = self._parts(thing)
                digest.update(f"[{len(parts)}".encode())
                stack += parts
        self.digest = digest.hexdigest()[:32]

    def _parts(self, thing: Any) -> list[Any]:
        data = _data(thing)
        if data is None:
            return self._code(thing)
        # A container of another class may have defaults, attributes and methods too.
        is_plain = type(thing) in _CONTAINERS or _is_ours(type(thing))
        return data if is_plain else [*data, *_state(thing)]

    def _module(self, module: types.ModuleType) -> list[Any]:
        """A module of the user's may have read its data from a file."""
        self.modules.add(module.__name__)
        if self._suppliers.is_library(module.__name__):
            return [module.__name__]
        return [module.__name__, {k: own for k, own in vars(module).items() if k[:2] != "__"}]

    def _code(self, thing: Any) -> list[Any]:
        if isinstance(thing, types.ModuleType):
            return self._module(thing)
        if isinstance(thing, type | types.FunctionType) and _is_importable(thing):
            if _is_ours(thing):
                return ["relmoo", _our_name(thing)]
            place = [thing.__qualname__, sys.modules[thing.__module__]]
            if self._suppliers.is_library(thing.__module__):
                return [*place, getattr(thing, "__bases__", ())]
            return [*place, *_definition(thing)]
        if isinstance(thing, types.CodeType):
            self.modules.update(filter(None, _imports(thing)))
            return [thing.co_code, thing.co_consts, thing.co_names]
        if isinstance(thing, type | types.FunctionType):
            return _definition(thing)
        if isinstance(thing, types.MethodType):
            return [thing.__func__, thing.__self__]
        if isinstance(thing, staticmethod | classmethod | property | functools.cached_property):
            return [getattr(thing, key, None) for key in ("__func__", "fget", "func")]
        if hasattr(type(thing), "cache_info"):
            return [thing.__wrapped__]
        return _state(thing)


def fingerprint(*things: Any) -> str:
    return Fingerprint(things, Suppliers()).digest
