"""A digest of what decides a run's result, so that a changed model never reuses an old run."""

import contextlib
import dis
import functools
import hashlib
import sys
import sysconfig
import types
from collections.abc import Iterator, Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

from relmoo.models.internal import Judgements

_CACHES = ("_abc_impl", "__dict__", "__weakref__", "__slotnames__")
_PYMOO_CACHE = {"pareto_front", "pareto_set", "ideal_point", "nadir_point"}
_LIBRARIES = tuple({sysconfig.get_path(key) for key in ("stdlib", "purelib", "platlib")})


def _is_library(thing: Any) -> bool:
    """Libraries count by name, and the user's own code by its content."""
    name = thing.__name__ if isinstance(thing, types.ModuleType) else thing.__module__ or ""
    top = name.split(".")[0]
    file = getattr(sys.modules.get(name), "__file__", None) or ""
    known = top == "relmoo" or top in sys.stdlib_module_names
    return known or (name != "__main__" and file.startswith(_LIBRARIES))


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)


def _imported_sources(code: types.CodeType) -> Iterator[bytes]:
    """Yield the text of the user's modules that a function imports in its body."""
    for step in dis.get_instructions(code):
        if step.opname == "IMPORT_NAME" and step.argval.split(".")[0] not in ("", "relmoo"):
            with contextlib.suppress(ImportError, ValueError, OSError):
                origin = getattr(find_spec(step.argval), "origin", None)
                if origin and not origin.startswith(_LIBRARIES):
                    yield Path(origin).read_bytes()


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
            if key not in _CACHES
            and not isinstance(getattr(cls, str(key), None), functools.cached_property)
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


def _parts(thing: Any) -> list[Any]:
    if isinstance(thing, BaseModel):
        given = {key: getattr(thing, key) for key in thing.model_fields_set - {"title", "source"}}
        return sorted((given | (thing.model_extra or {})).items())
    if isinstance(thing, Judgements):
        return thing.stored_form()
    if isinstance(thing, Mapping):
        return list(thing.items())
    if isinstance(thing, set | frozenset):
        return sorted(thing, key=repr)
    if isinstance(thing, list | tuple | np.ndarray):
        return list(thing)
    if isinstance(thing, types.CodeType):
        return [thing.co_code, thing.co_consts, thing.co_names, *_imported_sources(thing)]
    if isinstance(thing, types.ModuleType):
        own = {key: value for key, value in vars(thing).items() if not key.startswith("__")}
        return [thing.__name__] if _is_library(thing) else [own]
    if isinstance(thing, type | types.FunctionType) and _is_ours(thing):
        return ["relmoo", _our_name(thing)]
    if isinstance(thing, type | types.FunctionType) and _is_library(thing):
        return [thing.__module__, thing.__qualname__]
    if isinstance(thing, types.FunctionType):
        used = {n: thing.__globals__[n] for n in _names(thing.__code__) if n in thing.__globals__}
        cells = [cell.cell_contents for cell in thing.__closure__ or ()]
        return [thing.__code__, thing.__defaults__, thing.__kwdefaults__, cells, used]
    if isinstance(thing, type):
        skipped = (*_CACHES, "__firstlineno__", "__module__")
        return [thing.__bases__, {k: v for k, v in vars(thing).items() if k not in skipped}]
    if isinstance(thing, types.MethodType):
        return [thing.__func__, thing.__self__]
    if isinstance(thing, staticmethod | classmethod | property | functools.partial):
        return [
            getattr(thing, key, None) for key in ("__func__", "fget", "func", "args", "keywords")
        ]
    return _state(thing)


def fingerprint(*things: Any) -> str:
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
            parts = _parts(thing)
            digest.update(f"[{len(parts)}".encode())
            stack += parts
    return digest.hexdigest()[:32]
