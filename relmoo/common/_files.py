"""Reading and writing files safely: size limits, encodings and atomic replacement."""

import contextlib
import os
import stat
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path

from relmoo.errors import InputError

_DRAFTS = "." + "[0-9a-f]" * 32 + ".tmp"


def read_bytes(path: Path, limit: int) -> bytes:
    """Return a file's content. The caller puts the file's name in front of any error."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError("this is a folder or a device, not a file")
        if status.st_size > limit:
            raise InputError(f"the file is larger than the limit of {limit // 2**20} MiB")
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError("no such file") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None


def _replace(path: Path, data: bytes) -> None:
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def remove_drafts(folder: Path) -> None:
    """Remove what a killed process left half written."""
    for draft in folder.glob(_DRAFTS):
        with contextlib.suppress(OSError):
            draft.unlink()


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace the file in one step, so that a crash leaves the old or the new one whole."""
    data = content.encode() if isinstance(content, str) else content
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            _replace(path, data)
        except FileNotFoundError:
            # Another writer took the draft for one that a killed process had left.
            _replace(path, data)
    except (FileExistsError, NotADirectoryError):
        raise InputError(
            f"{path.parent}: a folder is needed here, but a file is in the way"
        ) from None
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def write_folder(
    folder: Path,
    files: Mapping[str, str | bytes],
    inputs: Iterable[Path],
    outdated: Iterable[str] = (),
) -> None:
    """Write all the files, or none of them if one would replace an input.

    Other files that match a pattern of ``outdated`` are removed.
    """
    for source in inputs:
        for name in files:
            if (folder / name).exists() and (folder / name).samefile(source):
                raise InputError(
                    f"{folder / name}: this is an input, and the output would overwrite it; "
                    "choose another folder for --out"
                )
    for own in {(folder / name).parent for name in files}:
        remove_drafts(own)
    for name, content in files.items():
        write_atomically(folder / name, content)
    written = {folder / name for name in files}
    for path in {path for pattern in outdated for path in folder.glob(pattern)} - written:
        with contextlib.suppress(OSError):
            path.unlink()
