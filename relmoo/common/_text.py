"""Text from bytes, and text that is safe to show."""

import codecs
import re

from relmoo.common._checks import shown
from relmoo.errors import InputError

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp932", "gbk", "cp949", "cp950"]
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]+")


def printable(text: object) -> str:
    """Replace the characters that would steer a terminal or break a file."""
    return _CONTROL.sub(" ", str(text))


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


def decoded(
    data: bytes, encoding: str | None, advice: str = "give its encoding with --encoding"
) -> tuple[str, str]:
    """Return the text and its encoding, which without one is Unicode or a Windows code page."""
    try:
        name = codecs.lookup(encoding or unicode_encoding(data)).name
        return data.decode(name).lstrip("\ufeff"), name
    except LookupError:
        raise InputError(f"unknown encoding {shown(encoding)}") from None
    except UnicodeError:
        if encoding or unicode_encoding(data) != "utf-8":
            raise InputError(f"this is not {name} text; {advice}") from None
    western = data.decode("cp1252", errors="replace")
    # Western text has few accents in a row, and no signs inside words; guessing does worse on it.
    if not re.search(r"[^\x00-\x7f]{4}|[\ufffdƒ‚†‡ˆ‹]|[a-z][¹³¿£¥¯¼¾][a-z]", western):
        return western, "cp1252"
    from charset_normalizer import from_bytes

    guess = from_bytes(data, cp_isolation=_CODE_PAGES).best()
    if guess is None:
        raise InputError(f"the text's encoding is not clear; {advice}")
    return str(guess), guess.encoding
