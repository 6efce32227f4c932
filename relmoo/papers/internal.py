"""What other packages may use of ``papers``, beside its public names. Not public."""

from relmoo.papers._reproduce import reproduction_report

__all__ = ["reproduction_report"]
