"""A digest of what decides a run's result, so that a changed model never reuses an old run."""

import functools
import hashlib
import pickle
import sys
import sysconfig
import types
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from pydantic import BaseModel

_CACHES = ("cache", "_optima", "_abc_impl", "__dict__", "__weakref__", "__slotnames__")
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


def _parts(thing: Any) -> list[Any]:
    if isinstance(thing, BaseModel):
        given = {key: getattr(thing, key) for key in thing.model_fields_set - {"title", "source"}}
        return [given | (thing.model_extra or {})]
    if isinstance(thing, Mapping):
        return [part for pair in sorted(thing.items(), key=lambda p: str(p[0])) for part in pair]
    if isinstance(thing, set | frozenset):
        return sorted(thing, key=repr)
    if isinstance(thing, list | tuple | np.ndarray):
        return list(thing)
    if isinstance(thing, types.CodeType):
        return [thing.co_code, thing.co_consts, thing.co_names]
    if isinstance(thing, types.ModuleType):
        own = {key: value for key, value in vars(thing).items() if not key.startswith("__")}
        return [thing.__name__] if _is_library(thing) else [own]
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
    if isinstance(getattr(thing, "__dict__", None), dict):
        cls = type(thing)
        cached = [
            k for k in vars(thing) if isinstance(getattr(cls, k, 0), functools.cached_property)
        ]
        # relmoo's values, such as intervals, keep their key if their class moves.
        owner = cls.__name__ if cls.__module__.startswith("relmoo") else cls
        return [owner, {k: v for k, v in vars(thing).items() if k not in (*_CACHES, *cached)}]
    try:
        return [pickle.dumps(thing, protocol=4)]
    except Exception:
        return [type(thing)]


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
