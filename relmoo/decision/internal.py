"""What other packages may use of ``decision``, beside its public names. Not public."""

from relmoo.decision._beta2 import unchecked_beta2
from relmoo.decision._schemes import accuracy, aggregate_ends

__all__ = ["accuracy", "aggregate_ends", "unchecked_beta2"]
