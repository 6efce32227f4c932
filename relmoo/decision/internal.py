"""What other packages may use of ``decision``, beside its public names. Not public."""

from relmoo.decision._beta2 import unchecked_beta2
from relmoo.decision._schemes import accuracy

__all__ = ["accuracy", "unchecked_beta2"]
