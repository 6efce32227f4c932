"""What every model file has."""

from typing import Any, ClassVar

from relmoo.models._schema import Schema


class Model(Schema):
    """A validated model file, which keeps its evidence for the report."""

    KIND: ClassVar[str]

    title: str = ""
    source: str = ""

    def problem(self) -> Any:
        """Return the pymoo problem. Use ``cached_property`` for the steps on the way."""
        raise NotImplementedError
