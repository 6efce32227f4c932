"""Lays a structure out as stages: the levels of a decision diagram, each with its options."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from relmoo.common import Array
from relmoo.exact._module_options import Modules, Options
from relmoo.systems.internal import Level, circuit_of, diagram_levels

#: A piece with no more combinations than this becomes one stage.
_QUICK_COMBINATIONS = 300
#: The most nodes on a level. Taking the important parts first is worth only a narrow diagram.
MAX_WIDTH = 1000
_IMPORTANT_FIRST_WIDTH = 150
_IN_SERIES = Level(np.array([0, 1]), np.array([0, 0]))
#: Unreliabilities at which no part's importance vanishes.
_TYPICAL = (1e-12, 0.5)


class Stage:
    """One level of the diagram, with the options of the part or the small module that it tests.

    ``extra`` is what each option uses beyond the stage's ``least`` of each resource.
    """

    def __init__(self, options: Options, level: Level, ends_module: bool = True) -> None:
        self.options, self.level, self.ends_module = options, level, ends_module
        #: Whether it is a whole module in series, as all that follow it then are.
        self.is_whole = level is _IN_SERIES
        self.hazards, use = options.sums[:, 0], options.sums[:, 1:]
        self.works, self.fails = np.exp(-self.hazards), -np.expm1(-self.hazards)
        self.least = use.min(axis=0, initial=np.inf)
        self.extra = use - self.least

    @cached_property
    def moves(self) -> tuple[Array, Array]:
        """The matrices that carry the nodes' chances on, if the stage works and if it fails."""
        nodes = np.eye(max(self.level.works.max(), self.level.fails.max()) + 1)
        return nodes[self.level.works], nodes[self.level.fails]


def stages_of(modules: Modules) -> list[Stage] | None:
    """Return the stages, or None if a module's diagram is too wide.

    Whole modules come last, as the bound is nearly exact for them.
    """
    importance = _importance(modules)
    divided, whole = [], list(modules.idle)
    for top in modules.members:
        pieces = modules.pieces(top, _QUICK_COMBINATIONS)
        if top in pieces:
            whole.append(pieces[top])
        elif stages := _divided(modules, top, pieces, importance):
            divided += stages
        else:
            return None
    return divided + [Stage(options, _IN_SERIES) for options in whole]


def _importance(modules: Modules) -> Array:
    """Return each part's Birnbaum importance, with each part at its worst efficient option."""
    worst = np.array([table[:, 0].max() for table in modules.tables])
    Q = np.full((1, len(worst)), np.median(-np.expm1(-worst))).clip(*_TYPICAL)
    return np.asarray(circuit_of(modules.structure).run(1 - Q, Q, gradient=True)[2][0])


def _divided(
    modules: Modules, top: int, pieces: Mapping[int, Options], importance: Array
) -> list[Stage] | None:
    """Return a module's pieces as stages, or None if its diagram is too wide.

    The bound lets later stages see how earlier ones fared, so the important ones go first.
    """
    inner, own_order, waiting = [], [], [top]
    while waiting:
        ref = waiting.pop()
        if ref in pieces:
            own_order.append(ref)
        else:
            inner.append(ref)
            waiting += reversed(modules.gates[~ref].inputs)
    inner.sort(reverse=True)
    ranked = sorted(own_order, key=lambda ref: -importance[pieces[ref].parts].sum())
    for order, width in ((ranked, _IMPORTANT_FIRST_WIDTH), (own_order, MAX_WIDTH)):
        if levels := diagram_levels(modules.gates, inner, order, width):
            return [
                Stage(pieces[ref], level, ref == order[-1])
                for ref, level in zip(order, levels, strict=True)
            ]
    return None
