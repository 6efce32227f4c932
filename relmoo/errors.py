"""The exceptions and the warning that relmoo raises."""

__all__ = ["InfeasibleError", "InputError", "RelmooError", "RelmooWarning"]


class RelmooError(Exception):
    """Base of every error that relmoo raises on purpose."""


class InputError(RelmooError, ValueError):
    """A file, argument or value is wrong. The message names the place and the cause."""


class InfeasibleError(RelmooError):
    """There is no feasible design to return.

    ``proven`` is true when none exists, and false when a search only failed to find one.
    """

    def __init__(self, message: str, proven: bool = True) -> None:
        super().__init__(message)
        self.proven = proven


class RelmooWarning(UserWarning):
    """The input was usable, but the result deserves a second look."""
