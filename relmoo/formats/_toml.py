"""Reads a TOML file, within stated limits."""

import os
import re
import sys
import tomllib
from pathlib import Path
from typing import Any

from relmoo.common import decoded, read_bytes
from relmoo.errors import InputError
from relmoo.formats._toml_faults import BACKSLASH, explained

MAX_BYTES = 16 * 2**20
MAX_DEPTH = 32
FORMAT_VERSION = 1

# tomllib needs quadratic time and memory for a long dotted key, so those are refused first.
_DOTTED_KEY = re.compile(
    rf"""(?:^|[{{,])[ \t\[]{{0,200}}+(?:(?:[\w-]++|"[^"\n]{{0,200}}+"|'[^'\n]{{0,200}}+')"""
    rf"[ \t]*+\.[ \t]*+){{{MAX_DEPTH}}}",
    re.MULTILINE,
)
_LONG_NUMBER = re.compile(r"[0-9a-fA-F_]{250}")
_TOO_DEEP = f"tables and lists are nested deeper than the limit of {MAX_DEPTH}"


def read_toml(path: Path, notes: list[str] | None = None) -> dict[str, Any]:
    """Return the file's content without its format version, which is checked.

    ``notes`` gets the code page, if one had to be guessed.
    """
    text, encoding = decoded(read_bytes(path, MAX_BYTES), None, "save the file as UTF-8")
    if "\x00" in text:
        raise InputError("this is not a text file. For a parts list, use: relmoo allocate")
    if not encoding.startswith("utf") and notes is not None:
        notes.append(f"{path.name} is not Unicode text, and is read as {encoding}.")
    text = re.sub(r"\r\n?", "\n", text)
    if _DOTTED_KEY.search(text):
        raise InputError(_TOO_DEEP)
    try:
        content = tomllib.loads(text)
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except ValueError as error:
        if path.suffix.lower() in (".csv", ".tsv"):
            raise InputError("this is a table, not a model file; use: relmoo allocate") from None
        raise InputError(explained(text, error)) from None
    if not content:
        raise InputError("the file is empty")
    _check_depth(content)
    _check_integers(content, text)
    version = content.pop("format_version", FORMAT_VERSION)
    if type(version) is not int or version < 1:
        raise InputError(f"format_version must be a whole number such as 1, not {version!r}")
    if version > FORMAT_VERSION:
        raise InputError(
            f"format_version is {version!r}, but this release of relmoo reads version "
            f"{FORMAT_VERSION}; a newer file needs a newer relmoo"
        )
    return content


def _check_depth(content: dict[str, Any]) -> None:
    level: list[Any] = [content]
    for _ in range(MAX_DEPTH + 1):
        inner = (item.values() if isinstance(item, dict) else item for item in level)
        level = [item for items in inner for item in items if isinstance(item, dict | list)]
    if level:
        raise InputError(_TOO_DEEP)


def _check_integers(content: dict[str, Any], text: str) -> None:
    """TOML promises only 64 bits, and no float holds an integer of more than 308 digits."""
    pending: list[tuple[str, Any]] = list(content.items()) if _LONG_NUMBER.search(text) else []
    while pending:
        key, value = pending.pop()
        if isinstance(value, dict):
            pending += value.items()
        elif isinstance(value, list):
            pending += [(key, item) for item in value]
        elif isinstance(value, int) and abs(value) > sys.float_info.max:
            found = _LONG_NUMBER.search(text)
            line = text.count("\n", 0, found.start() if found else 0) + 1
            raise InputError(f"line {line}: {key} is too large to be a number")


def relative_path(folder: Path, name: str) -> Path:
    """Return the file that a model or a study names, also if that was written on Windows."""
    if re.search(r"[\x00-\x1f]", name):
        raise InputError(f"a backslash in this name was read as a control character; {BACKSLASH}")
    if "\\" in name and not os.path.exists(folder / name):
        return folder / name.replace("\\", "/")
    return folder / name
