"""Warns of columns that relmoo does not read, but that could change the answer."""

import re
from collections.abc import Collection
from typing import NamedTuple

from relmoo.tables._grid import letter
from relmoo.tables._headers import is_known, split_header
from relmoo.tables._synonyms import SYNONYMS
from relmoo.tables._table import Table

_NOTHING = re.compile(
    r"|[01]([.,]0*)?|100 ?%|no?|false|none|n/?a|nil|series|serial|single|simplex|1 ?(oo|of|/) ?1"
    r"|n\+0"
)
_NO = re.compile(r"|0|no?|false|none|n/?a")
_YES = re.compile(r"|1|y|yes|x|true|✓")
_VOTING = re.compile(r"\d+ ?(oo|of|out of) ?\d+\b.*|n ?\+ ?\d")
_ALTERNATIVE = re.compile(r"alternate|alternative|substitute|second source")


class _Kind(NamedTuple):
    """``field`` silences the warning as ``--column FIELD=``; ``harmless`` cells need none."""

    field: str
    header: re.Pattern[str]
    harmless: re.Pattern[str]
    effect: str


_KINDS = (
    _Kind(
        "quantity",
        re.compile(
            r"n|ni|number|amount|used|instances|multiplicity|(.* )?(qty|quantity|quantities|count"
            r"|pieces)( .*)?|(number|no) (of"
            r"|per) .*"
        ),
        _NOTHING,
        "each row counts as one unit",
    ),
    _Kind(
        "redundancy",
        re.compile(
            r"(.* )?(redundan\w+|voting|standby|spares?|parallel|koon|moon|[km] (out )?of n)( .*)?"
            r"|((qty|quantity|units|number|min) )?(required|needed)"
        ),
        _NOTHING,
        "all units count as in series",
    ),
    _Kind(
        "duty_cycle",
        re.compile(r"(.* )?(duty|usage|utili[sz]ation)( .*)?"),
        _NOTHING,
        "each part counts as running all the time",
    ),
    _Kind(
        "operating_time",
        re.compile(r"operating (time|hours)"),
        _NO,
        "each part counts as running all the time",
    ),
    _Kind(
        "assembly_quantity",
        re.compile(
            r"(assembly|board|module|parent|subsystem) (qty|quantity|count)|(no of )?(boards"
            r"|assemblies)"
        ),
        _NOTHING,
        "each assembly counts once. An assembly's quantity belongs in a row of its own",
    ),
    _Kind(
        "fixed",
        re.compile("|".join(SYNONYMS["fixed"])),
        _NO,
        "no part is kept as it is",
    ),
    _Kind("fitted", re.compile(r"dnp|dnf|not fitted|do not populate"), _NO, "every row counts"),
    _Kind("fitted", re.compile(r"fitted|populated?|installed"), _YES, "every row counts"),
    _Kind(
        "life",
        re.compile(r"(.* )?(weibull|common cause|ccf|beta factor|characteristic life)( .*)?"),
        _NOTHING,
        "it makes no part wear out, and no failures depend on each other",
    ),
    _Kind(
        "beta",
        re.compile("beta|β"),
        _NOTHING,
        "it changes no rate. It could be a Weibull shape, a common cause or the probability of a "
        "failure's effect; for the first two, give --column weibull_shape=HEADER or --column "
        "common_cause=HEADER",
    ),
    _Kind(
        "factors",
        re.compile(r"(pi|π) ?[a-z]{1,3}|(quality|environment(al)?|stress|adjustment) factor"),
        _NOTHING,
        "the rates are taken as they stand. If they lack this factor, add a column of the products",
    ),
)


def warn_of_unused(
    table: Table, explained: Collection[int] = (), settled: Collection[str] = ()
) -> None:
    """``explained`` columns are known to do no harm, and so are the ``settled`` kinds."""
    # A table of part types takes any column of numbers as a resource, but never as a quantity.
    as_resources = set(table.headed(SYNONYMS["quantity"])) - set(table.used.values())
    taken = (table.used_columns - as_resources) | set(explained)
    has_quantity = "quantity" in table.used
    for column, header in enumerate(table.headers):
        if column in taken or not header:
            continue
        name = split_header(header)[0]
        if "operating_time" in table and column in table.candidates["operating_time"]:
            continue
        kind = next((kind for kind in reversed(_KINDS) if kind.header.fullmatch(name)), None)
        kind = kind or _kind_by_values(table.sample(column))
        if kind is None or kind.field in settled or kind.field in table.options.columns:
            continue
        if kind.field == "quantity" and has_quantity:
            continue
        if (
            kind.field == "redundancy"
            and "redundancy" in table.used
            and _is_yes_or_no(table, column)
        ):
            continue
        if any(
            is_known(header, own)
            for own, asked in table.options.columns.items()
            if own in SYNONYMS and not asked
        ):
            continue
        if not all(kind.harmless.fullmatch(table.text(row, column).lower()) for row in table.rows):
            table.messages.warn(_warning(table, column, kind))


def _is_yes_or_no(table: Table, column: int) -> bool:
    texts = (table.text(row, column).lower() for row in table.rows)
    return all(_YES.fullmatch(text) or _NO.fullmatch(text) for text in texts)


def _kind_by_values(texts: list[str]) -> _Kind | None:
    if any(_VOTING.fullmatch(text.lower()) for text in texts):
        return next(kind for kind in _KINDS if kind.field == "redundancy")
    if any(_ALTERNATIVE.fullmatch(text.lower()) for text in texts):
        return _Kind("fitted", _ALTERNATIVE, _NO, "every row counts, the alternatives too")
    return None


def _warning(table: Table, column: int, kind: _Kind) -> str:
    title = table.title(column)
    text = f"{title[0].upper()}{title[1:]} is not used, so {kind.effect}."
    if kind.field in table.fields:
        text += f" Use it with --column {kind.field}={letter(column)}, or leave"
    else:
        text += " If that is right, leave"
    return f"{text} it out with --column {kind.field}="
