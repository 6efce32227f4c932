"""The figures of a whole redundancy design, from those of its subsystems."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from relmoo.common import Array
from relmoo.problems._layout import Layout
from relmoo.problems._limited import Goals
from relmoo.problems._results import Design
from relmoo.systems import Structure
from relmoo.systems.internal import circuit_of, reliability_of

#: Stands for an amount of 0 under a logarithm.
_NO_AMOUNT = 1e-300
#: Keeps a product of amounts finite.
_MOST_EXPONENT = 600


def log_amounts(amounts: Array) -> Array:
    """Return the logarithms of amounts, which are finite even for an amount of 0."""
    return np.asarray(np.log(np.maximum(amounts, _NO_AMOUNT)))


def capped_product(amounts: Array) -> Array:
    """Multiply along the last axis, and stay finite."""
    return np.asarray(np.exp(np.minimum(log_amounts(amounts).sum(axis=-1), _MOST_EXPONENT)))


@dataclass(frozen=True, eq=False)
class RedundantSystem:
    """Subsystems on a structure, with the goals that their designs are judged by.

    ``multiplied`` has the positions of the resources that are multiplied over the subsystems.
    """

    names: Sequence[str]
    layout: Layout
    structure: Structure
    goals: Goals
    multiplied: list[int]

    def figures(self, counts: Array, cold: Array) -> tuple[Array, Array, Array]:
        """Return each design's reliability, unreliability and use of each resource."""
        Q = self.layout.fails(counts, cold)
        use = self.layout.use(counts)
        totals = use.sum(axis=1)
        if self.multiplied:
            totals[:, self.multiplied] = capped_product(use[:, :, self.multiplied].swapaxes(1, 2))
        works, fails, _ = circuit_of(self.structure).run(1 - Q, Q)
        return works, fails, totals

    def describe(self, x: Array) -> Design:
        """Return one design's parts and figures."""
        layout, measure, resources = self.layout, self.goals.measure, self.goals.resources
        counts, cold = layout.decoded(x[None])
        Q, use = layout.fails(counts, cold)[0].tolist(), layout.use(counts)[0].tolist()
        subsystems = [
            {
                "name": self.names[k],
                **layout.described_units(k, by_type, int(cold[0, k])),
                measure: 1 - Q[k],
                **dict(zip(resources, use[k], strict=True)),
                f"un{measure}": Q[k],
            }
            for k, by_type in enumerate(layout.split(counts[0]))
        ]
        works, fails, totals = self.figures(counts, cold)
        system = {
            "units": int(counts.sum()),
            measure: reliability_of(works, fails).item(),
            **dict(zip(resources, totals[0].tolist(), strict=True)),
            f"un{measure}": float(fails[0]),
        }
        return Design(system, subsystems)
