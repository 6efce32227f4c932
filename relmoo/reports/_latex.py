"""Tables as a LaTeX document in which every name is only text."""

import unicodedata
from collections.abc import Iterable

from relmoo.common import printable
from relmoo.reports._document import TextTable

_COMMANDS = {char: "\\" + char for char in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "-": "-{}",
    "∞": r"$\infty$",
    "–": "--",
    "−": "$-$",
    "≈": r"$\approx$",
    "×": r"$\times$",
}
#: How many characters fit across the page, and how many times that in a smaller font.
_PAGE_CHARACTERS, _SCRIPT_GAIN = 130, 1.35
_GREEK = "αβγδεζηθικλμνξπρστυφχψω"


def _character(char: str) -> str:
    if char in _COMMANDS:
        return _COMMANDS[char]
    if char in _GREEK:
        return "$\\" + unicodedata.name(char).split()[-1].lower().replace("lamda", "lambda") + "$"
    accented = char < "\u0180" and unicodedata.normalize("NFD", char)[0].isascii()
    # pdfLaTeX stops at a character that it has no glyph for, so those are named by number.
    return char if accented or char in "ßæÆøØłŁ" else f"[U+{ord(char):04X}]"


def escaped(text: str) -> str:
    return "{" + "".join(map(_character, printable(text))) + "}"


def _table(table: TextTable) -> str:
    def line(cells: Iterable[str], row: int | None = None) -> str:
        texts = (
            (r"\textbf" if (row, column) in table.bold else "") + escaped(cell)
            for column, cell in enumerate(cells)
        )
        return " & ".join(texts) + r" \\"

    columns = "l" * table.labels + "r" * (len(table.header) - table.labels)
    head = [
        rf"\begin{{longtable}}{{{columns}}}",
        rf"\caption{escaped(table.caption)} \\",
        r"\toprule",
    ]
    body = [
        line(table.header),
        r"\midrule",
        r"\endhead",
        *map(line, table.rows, range(len(table.rows))),
    ]
    if table.footer:
        body += [r"\midrule", line(table.footer)]
    text = "\n".join([*head, *body, r"\bottomrule", r"\end{longtable}", ""])
    width = sum(max(map(len, column)) + 1 for column in zip(table.header, *table.rows, strict=True))
    if width <= _PAGE_CHARACTERS:
        return text
    size = r"\scriptsize" if width <= _PAGE_CHARACTERS * _SCRIPT_GAIN else r"\tiny"
    return rf"{{{size}\setlength{{\tabcolsep}}{{2pt}}" + f"\n{text}}}\n"


def latex_document(tables: Iterable[TextTable]) -> str:
    packages = ["[T1]{fontenc}", "[landscape,margin=15mm]{geometry}", "{booktabs,longtable}"]
    start = [r"\documentclass{article}", *(r"\usepackage" + name for name in packages)]
    return "\n".join(
        [*start, r"\begin{document}", r"\small", "", *map(_table, tables), r"\end{document}", ""]
    )
