"""Decides whether a column such as "Assembly" names the parts, or only says where they are.

In a list of assemblies, that column holds the names, and a description is a remark. In a parts
list, several rows share each assembly, and the description names the part.
"""

import re
from collections.abc import Sequence
from itertools import pairwise

#: Headers that may name either the listed items or the groups that hold them.
GROUP_HEADERS = ("assembly", "subsystem", "subsystem name", "module", "block")
#: Headers that may name the parts within such a group.
DESCRIPTION_HEADERS = (
    "description",
    "part description",
    "bauteil",
    "komponente",
    "benennung",
    "bezeichnung",
)
#: One name may stand in two branches of an indentured list. If this share of the rows repeats a
#: name, however, the names are those of groups.
_LEAST_REPEATED_SHARE = 1 / 3
_TOTAL = re.compile(r"\b((sub)?totals?|sum|(gesamt|zwischen)?summe)\b", re.IGNORECASE)


def groups_the_parts(groups: Sequence[str], descriptions: Sequence[str]) -> bool:
    """Tell whether rows with different descriptions share a group, given each row's two texts."""
    rows = [
        (group, description)
        for group, description in zip(groups, descriptions, strict=True)
        if description and not _TOTAL.search(f"{group} {description}")
    ]
    # Rows below the last group may be a footer, so they prove nothing.
    while rows and not rows[-1][0]:
        rows.pop()
    while rows and not rows[0][0]:
        rows.pop(0)
    for (group, description), (next_group, next_description) in pairwise(rows):
        if next_group in (group, "") and next_description != description:
            return True
    named = {(group, description) for group, description in rows if group}
    repeats = len(named) - len({group for group, _ in named})
    return repeats > 0 and repeats >= _LEAST_REPEATED_SHARE * len(named)
