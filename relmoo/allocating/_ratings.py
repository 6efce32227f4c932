"""The ratings of failure modes, as the FMEA methods take them."""

from relmoo.allocating._method import AllocationInputs
from relmoo.common import Array
from relmoo.errors import InputError

FMEA_NEEDS = (("severity",), ("occurrence",))
#: The methods' coefficients are published for ratings up to this.
_USUAL_SCALE = 10


def ratings(inputs: AllocationInputs, field: str) -> list[Array]:
    """Return each free part's ratings, one for each of its failure modes."""
    return inputs.system.data.by_mode(field, inputs.free, lambda rating: None)


def severities_to_ten(inputs: AllocationInputs) -> list[Array]:
    """Return the severities, brought from the user's scale to the usual one."""
    scale = inputs.options.rating_scale

    def check(rating: float) -> None:
        if rating > scale:
            raise InputError(
                f"{rating:g} is above {scale:g}; give the top of the scale with --rating-scale"
            )

    severities = inputs.system.data.by_mode("severity", inputs.free, check)
    return [own * (_USUAL_SCALE / scale) for own in severities]
