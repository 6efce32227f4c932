"""Reading and writing files safely: size limits, encodings and atomic replacement."""

import codecs
import os
import stat
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path

from relmoo.errors import InputError

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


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


def unicode_encoding(data: bytes) -> str:
    """Name the Unicode encoding that the bytes' mark or pattern of zeros shows; else UTF-8."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:200]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace the file in one step, so that a crash leaves the old or the new one whole."""
    data = content.encode() if isinstance(content, str) else content
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except (FileExistsError, NotADirectoryError):
        raise InputError(
            f"{path.parent}: a folder is needed here, but a file is in the way"
        ) from None
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def write_folder(folder: Path, files: Mapping[str, str | bytes], inputs: Iterable[Path]) -> None:
    """Write all the files, or none of them if one would replace an input."""
    for source in inputs:
        for name in files:
            if (folder / name).exists() and (folder / name).samefile(source):
                raise InputError(
                    f"{folder / name}: this is an input, and the output would overwrite it; "
                    "choose another folder for --out"
                )
    for name, content in files.items():
        write_atomically(folder / name, content)
