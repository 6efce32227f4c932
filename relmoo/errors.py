"""The exceptions and the warning that relmoo raises."""

__all__ = ["InfeasibleError", "InputError", "RelmooError", "RelmooWarning"]


class RelmooError(Exception):
    """The base class of every error that relmoo raises on purpose.

    Catch it to handle both bad input and a target that cannot be met.

    Examples
    --------
    >>> import relmoo
    >>> try:
    ...     relmoo.get_problem("no-such-problem")
    ... except relmoo.RelmooError as error:
    ...     print(type(error).__name__)
    InputError
    """


class InputError(RelmooError, ValueError):
    """A file, an argument or a value is wrong.

    The message names the place and the cause. The error is also a ``ValueError``.

    Examples
    --------
    >>> import relmoo
    >>> from relmoo.algorithms import PenaltySA
    >>> try:
    ...     PenaltySA(cooling=1.5)
    ... except relmoo.InputError as error:
    ...     print(error)
    cooling is 1.5, but must be above 0 and below 1
    """


class InfeasibleError(RelmooError):
    """There is no design to return that meets the target and the limits.

    Parameters
    ----------
    message : str
        What cannot be met.
    proven : bool, default True
        True if no feasible design exists, and False if a search only failed to find one. It is
        kept as the attribute ``proven``.

    Examples
    --------
    >>> import relmoo
    >>> error = relmoo.InfeasibleError("no feasible design was found", proven=False)
    >>> print(error, error.proven, sep="; ")
    no feasible design was found; False
    """

    def __init__(self, message: str, proven: bool = True) -> None:
        super().__init__(message)
        self.proven = proven


class RelmooWarning(UserWarning):
    """The input could be used, but the result should be checked.

    One cause is a guess about a file that could change the answer.

    Examples
    --------
    Turn such warnings into errors, so that a script stops at the first one:

    >>> import warnings
    >>> import relmoo
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", relmoo.RelmooWarning)
    ...     problem = relmoo.get_problem("punching-machine")
    """
