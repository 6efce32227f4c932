"""Says what is likely wrong with a line that is no TOML, and what to write instead."""

import re
from collections.abc import Callable

_POSITION = re.compile(r" \(at (?:line (\d+), column (\d+)|end of document)\)$")
_SHOWN = 100
_BEFORE_VALUE = r"[=\[,]\s*"
BACKSLASH = 'in a path, use forward slashes, as in "data/parts.csv"'


def _percent(match: re.Match[str]) -> str:
    fraction = float(match[1].replace(",", ".")) / 100
    return f"TOML has no percentages; write {fraction:.12g}"


def _comma(match: re.Match[str]) -> str:
    if len(match[2]) == 3 and match[1].lstrip("-") != "0":
        return (
            f"a number has no comma; write {match[1]}{match[2]} if it groups thousands, or "
            f"{match[1]}.{match[2]} if it is a decimal mark"
        )
    return f"a number has no comma; write {match[1]}.{match[2]}"


#: Tried in order on the line, with the content of its quoted texts taken out.
_CAUSES: tuple[tuple[str, Callable[[re.Match[str]], str]], ...] = (
    (
        "[“”„‘’«»]",
        lambda match: 'these are typographic quotation marks; write straight ones, "like this"',
    ),
    (
        "[\xa0\u200b\u202f\ufeff]",
        lambda match: "it has an invisible character; type its spaces again",
    ),
    (r"[−–—]\d", lambda match: "this is a typographic dash; write a plain minus, -"),
    (r"(\d+(?:[.,]\d+)?) ?%", _percent),
    (r"=\s*(-?\d+),(\d+)", _comma),
    (_BEFORE_VALUE + r"(-?)\.(\d+)", lambda match: f"write {match[1]}0.{match[2]}, with its 0"),
    (
        r"=\s*(True|False|TRUE|FALSE|yes|no|Yes|No)\b",
        lambda match: "write true or false, in small letters",
    ),
    (
        r"=\s*[\d.]+(?:e-?\d+)? ?(?![eE]-?\d)[A-Za-z/]",
        lambda match: (
            "a number with a unit is text; put it in quotation marks, or leave the unit out"
        ),
    ),
    (
        r"=\s*\d+[ ']\d{3}\b",
        lambda match: "write the number without spaces or marks between its digits",
    ),
    (
        r"=\s*(?!true|false|inf|nan)([^\W\d][^,}#]*)",
        lambda match: f'text needs quotation marks, as in "{match[1].strip()}"',
    ),
    (r"^\s*([\w-]+)\s*:", lambda match: f"write {match[1]} = ..., with an equals sign"),
    (
        r"^\s*([\w-]+(?: +[\w-]+)+)\s*=",
        lambda match: f"a key has no spaces; write {'_'.join(match[1].split())}",
    ),
    (r"=\s*(#.*)?$", lambda match: "the value is missing"),
    (r"^\s*(//|;|%)", lambda match: "a comment starts with #"),
)
#: By the parser's words, where the line itself shows nothing.
_PARSER_CAUSES = {
    "Unclosed array": "a comma is missing before this, or a list lacks its closing ]",
    "Unclosed inline table": "a comma or the closing } is missing; a { } table stays on one line",
    "Cannot overwrite a value": "this key is given twice; does a [[table]] line belong above it?",
    "Duplicate inline table key": "a key is given twice",
    "Cannot declare": "this table is given twice; a list of tables has double brackets, [[ ]]",
    "Illegal character": "a quotation mark is opened and not closed",
    "Unterminated string": "a quotation mark is opened and not closed",
}


def explained(text: str, error: ValueError) -> str:
    """Return the line's number and text, and the likely cause of the parser's error."""
    lines, message = text.rstrip("\n").split("\n"), str(error)
    position = _POSITION.search(message)
    if position is None:
        number = next((k for k, line in enumerate(lines, 1) if re.search(r"\d{1000}", line)), None)
        return (
            f"line {number}: this number is too large" if number else f"not valid TOML: {message}"
        )
    number = min(int(position[1] or len(lines)), len(lines))
    start = max(int(position[2] or 0) - _SHOWN // 2, 0) if len(lines[number - 1]) > _SHOWN else 0
    message = message[: position.start()]
    cause = _cause(lines[number - 1], message) or message[:1].lower() + message[1:]
    return (
        f"line {number}: not valid TOML: {cause}. The line is: "
        f"{lines[number - 1][start : start + _SHOWN].strip()}"
    )


def _cause(line: str, message: str) -> str | None:
    if "\\" in line and re.search("hex value|Unescaped|scalar value", message):
        return BACKSLASH
    bare = re.sub(r"\"[^\"]*\"|'[^']*'(?!\d)", '""', line[:10_000]).partition("#")[0]
    for pattern, advice in _CAUSES:
        if match := re.search(pattern, bare):
            return advice(match)
    if "\\" in bare:
        return BACKSLASH
    return next(
        (cause for start, cause in _PARSER_CAUSES.items() if message.startswith(start)), None
    )
