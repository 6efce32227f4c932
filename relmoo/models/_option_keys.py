"""Rewords a table reader's advice for model files, which have keys in place of options."""

import re
from dataclasses import fields

from relmoo.tables import TableOptions

_OPTION = re.compile(
    r"""
    (?<![\w-]) --
    (?:
        (?P<mapping>column|unit|ratings) [ ] "? (?P<field>\w+) = (?P<entry>[^\s,;"]*)
      | (?P<name>[a-z-]+) (?: [ ] (?P<next_word> \d+ | [.,](?=[ ]|$) | [a-z]+\b ) )?
    )
    """,
    re.VERBOSE,
)
#: After these options a word is the value. After any other it belongs to the sentence.
_TAKES_WORD = ("levels", "rate_per", "rate_of", "merged_rates", "hidden_rows", "decimal")
_KEYS = {field.name for field in fields(TableOptions)}


def options_as_keys(message: str) -> str:
    """Turn advice such as ``--header-row 3`` into ``header_row = 3``."""
    return _OPTION.sub(_as_key, message)


def _as_key(option: re.Match[str]) -> str:
    if option["mapping"] == "ratings":
        return f"ratings = {{ {option['field']} = {{ WORD = NUMBER }} }}"
    if option["mapping"]:
        entry = option["entry"].strip("'")
        return f'{option["mapping"]}s = {{ {option["field"]} = "{entry}" }}'
    key, next_word = option["name"].replace("-", "_"), option["next_word"] or ""
    if key not in _KEYS:
        return option[0]
    if key == "skip_unrated":
        return f"{key} = true {next_word}".strip()
    if next_word.isdigit():
        return f"{key} = {next_word}"
    if next_word and key in _TAKES_WORD:
        return f'{key} = "{next_word}"'
    return f"{key} {next_word}".strip()
