"""What a user is told beside an answer."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from relmoo.errors import InputError, RelmooWarning

_LISTED = 5


@dataclass
class Messages:
    """A warning names a guess or an omission that could change the answer; a note does not."""

    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)


def listed(items: Iterable[object], separator: str = ", ") -> str:
    """Name the first few items, and count the rest."""
    texts = list(map(str, items))
    rest = f" and {len(texts) - _LISTED:,} more" if len(texts) > _LISTED else ""
    return separator.join(texts[:_LISTED]) + rest


def issue_warnings(texts: Iterable[str], stacklevel: int = 3) -> None:
    """Pass warnings on to a Python caller."""
    for text in texts:
        warnings.warn(text, RelmooWarning, stacklevel=stacklevel)


def refuse_warnings(texts: Sequence[str]) -> None:
    """Raise if there is any warning, as the option ``strict`` asks."""
    if texts:
        raise InputError(f"--strict allows no warning: {' '.join(texts)}")


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Gather relmoo's warnings, once each, into the list, which is filled on leaving."""
    messages: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RelmooWarning)
        yield messages
    ours = (str(item.message) for item in caught if item.category is RelmooWarning)
    messages.extend(dict.fromkeys(ours))
