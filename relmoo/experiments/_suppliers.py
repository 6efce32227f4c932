"""The code behind a run: installed packages by version and content, other modules by their text.

The rule errs toward running again. A module that is not installed counts with its whole top-level
package and all that this imports, whether or not the run uses it.
"""

import contextlib
import hashlib
import os
import re
import sys
from collections.abc import Iterable, Mapping
from functools import cache, cached_property
from importlib import import_module, metadata
from importlib.util import find_spec
from pathlib import Path
from platform import python_version

from relmoo.version import __version__

#: Every run may depend on these.
_ALWAYS = ("pymoo", "deap", "numpy", "scipy", "moocore")
_CODE = (".py", ".so", ".pyd")
_MADE_BY_INSTALLER = re.compile(r"^\.\.|\.dist-info/|\.pyc,")
_IMPORT = re.compile(rb"(?:^|[:;])[ \t]*(?:from[ \t]+(\w+)|import[ \t]+([\w., \t]+))", re.MULTILINE)


def _digest(contents: Iterable[bytes]) -> str:
    digest = hashlib.sha256()
    for content in contents:
        digest.update(hashlib.sha256(content).digest())
    return digest.hexdigest()[:12]


def _locations(top: str) -> list[Path]:
    """Return a top-level module's file or folders, without importing it."""
    try:
        spec = find_spec(top)
    except (ImportError, ValueError):
        return []
    if spec is None:
        return []
    return list(
        map(
            Path,
            spec.submodule_search_locations
            or ([spec.origin] if spec.has_location and spec.origin else []),
        )
    )


class Suppliers:
    """Looks each package up once. Make a new one for each study, as files may have changed."""

    def __init__(self) -> None:
        self._of_top = cache(self._look_up)

    @cached_property
    def _distributions(self) -> Mapping[str, list[str]]:
        return metadata.packages_distributions()

    def _installed(self, top: str) -> metadata.Distribution | None:
        """Return the distribution whose own files the module is among; an editable one has none."""
        locations = _locations(top)
        for name in self._distributions.get(top, ()):
            distribution = metadata.distribution(name)
            home = Path(str(distribution.locate_file(""))).resolve()
            is_there = any(location.resolve().parent == home for location in locations)
            if is_there and distribution.read_text("RECORD"):
                return distribution
        return None

    def is_library(self, module: str) -> bool:
        top = module.partition(".")[0]
        return _is_standard(top) or self._of_top(top)[2]

    def _look_up(self, top: str) -> tuple[dict[str, str], set[str], bool]:
        """Return a top-level module's stamps, what it imports, and if it is installed."""
        if distribution := self._installed(top):
            return _with_requirements(distribution), set(), True
        files = [
            file
            for location in _locations(top)
            for file in ([location] if location.is_file() else sorted(location.rglob("*")))
            if file.suffix in _CODE and file.is_file()
        ]
        contents, imported = [file.read_bytes() for file in files], set()
        for single, several in (found for text in contents for found in _IMPORT.findall(text)):
            imported.update(re.findall(r"(?:^|,)\s*(\w+)", (single or several).decode()))
        versions = [metadata.version(name) for name in self._distributions.get(top, ())]
        stamp = " ".join([*versions[:1], f"source {_digest(contents)}"])
        return ({top: stamp} if files else {}), imported, False

    def versions(self, modules: Iterable[str]) -> dict[str, str]:
        """Return the version of all that supplies the modules, and of what every run uses."""
        found: dict[str, str] = {}
        seen = {"__main__"}
        pending = {module.partition(".")[0] for module in modules} - seen
        while pending:
            seen.add(top := pending.pop())
            if not _is_standard(top):
                stamps, imported, _ = self._of_top(top)
                found |= stamps
                pending |= imported - seen
        usual = {"python": python_version(), "relmoo": __version__}
        usual |= {name: _version(name) for name in _ALWAYS}
        return usual | {name: found[name] for name in sorted(found) if name not in usual}


def _is_standard(top: str) -> bool:
    if top in sys.stdlib_module_names and top not in sys.builtin_module_names:
        # A user's file may have the name of one of Python's.
        home = Path(os.__file__).parent.parent
        return all(location.is_relative_to(home) for location in _locations(top))
    return top in ("relmoo", *_ALWAYS, *sys.builtin_module_names)


def _version(name: str) -> str:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return str(getattr(import_module(name), "__version__", "unknown"))


def _with_requirements(distribution: metadata.Distribution) -> dict[str, str]:
    """A package that is installed again may have new code or data under its old version."""
    lines = sorted((distribution.read_text("RECORD") or "").splitlines())
    code = (line.encode() for line in lines if not _MADE_BY_INSTALLER.search(line))
    found = {distribution.name.lower(): f"{distribution.version} files {_digest(code)}"}
    pending = list(distribution.requires or ())
    while pending:
        requirement = pending.pop()
        name = re.split(r"[^\w.-]", requirement)[0].lower()
        if name not in found and "extra" not in requirement.partition(";")[2]:
            with contextlib.suppress(metadata.PackageNotFoundError):
                found[name] = metadata.version(name)
                pending += metadata.requires(name) or ()
    return found
