"""Which files a result was made from."""

import hashlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary


class InputFile(NamedTuple):
    """``checksum`` is the SHA-256 of the content when it was read."""

    path: Path
    checksum: str


def input_files(paths: Iterable[Path]) -> list[InputFile]:
    found = []
    for path in dict.fromkeys(path.absolute() for path in paths):
        try:
            with path.open("rb") as file:
                checksum = hashlib.file_digest(file, "sha256").hexdigest()
        except OSError:
            checksum = "not known, as the file can no longer be read"
        found.append(InputFile(path, checksum))
    return found


class ModelFile(NamedTuple):
    """A model, with its files and the warnings that reading them gave."""

    model: Any
    inputs: list[InputFile]
    warnings: list[str]


#: Kept beside the problems and not on them, so that a study neither pickles nor fingerprints it.
MODEL_FILES: WeakKeyDictionary[Any, ModelFile] = WeakKeyDictionary()
