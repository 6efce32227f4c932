"""Reads a TOML file, within stated limits."""

import re
import tomllib
from pathlib import Path
from typing import Any

from relmoo._files import read_bytes, unicode_encoding
from relmoo.errors import InputError

MAX_BYTES = 16 * 2**20
MAX_DEPTH = 32
FORMAT_VERSION = 1

# tomllib needs quadratic time and memory for a long dotted key, so those are refused first.
_DOTTED_KEY = re.compile(
    rf"""(?:^|[{{,])[ \t\[]{{0,200}}+(?:(?:[\w-]++|"[^"\n]{{0,200}}+"|'[^'\n]{{0,200}}+')"""
    rf"[ \t]*+\.[ \t]*+){{{MAX_DEPTH}}}",
    re.MULTILINE,
)
_TOO_DEEP = f"tables and lists are nested deeper than the limit of {MAX_DEPTH}"


def read_toml(path: Path) -> dict[str, Any]:
    """Return the file's content without its format version, which is checked."""
    data = read_bytes(path, MAX_BYTES)
    try:
        text = data.decode(unicode_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line}: this is not Unicode text; save the file as UTF-8") from None
    text = re.sub(r"\r\n?", "\n", text)
    if _DOTTED_KEY.search(text):
        raise InputError(_TOO_DEEP)
    try:
        content = tomllib.loads(text)
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except ValueError as error:
        raise InputError(f"not valid TOML: {error}") from None
    if not content:
        raise InputError("the file is empty")
    _check_depth(content)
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
