"""The allocation methods, one a module."""

from relmoo.allocating._methods._agree import AGREE
from relmoo.allocating._methods._albert import ALBERT
from relmoo.allocating._methods._arinc import ARINC
from relmoo.allocating._methods._equal import EQUAL
from relmoo.allocating._methods._feasibility import FEASIBILITY
from relmoo.allocating._methods._kim import KIM
from relmoo.allocating._methods._mettas import METTAS
from relmoo.allocating._methods._min_effort import MIN_EFFORT
from relmoo.allocating._methods._rpn import RPN
from relmoo.allocating._methods._weighted import WEIGHTED
from relmoo.allocating._methods._yadav import YADAV
from relmoo.common import choice

METHODS = {
    method.name: method
    for method in (
        EQUAL,
        WEIGHTED,
        ARINC,
        AGREE,
        FEASIBILITY,
        ALBERT,
        MIN_EFFORT,
        METTAS,
        RPN,
        KIM,
        YADAV,
    )
}
ALL = "all"


def method_name(given: object) -> str:
    """Return a method's listed name, or ``ALL``, however it is spelt."""
    spelt = given.lower().replace("_", "-") if isinstance(given, str) else given
    for method in METHODS.values():
        if spelt in method.other_names:
            return method.name
    return choice("method", spelt, [*METHODS, ALL])
