"""What other packages may use of ``allocating``, beside its public names. Not public."""

from relmoo.allocating._allocate import allocate_system
from relmoo.allocating._method import MethodOptions
from relmoo.allocating._methods import ALL, METHODS, method_name
from relmoo.allocating._templates import template

__all__ = ["ALL", "METHODS", "MethodOptions", "allocate_system", "method_name", "template"]
