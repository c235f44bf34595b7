"""How finely each exported layer is kept."""

from collections.abc import Mapping

from sebapp.errors import SebappError
from sebapp.io.write.rounding import checked_precision
from sebapp.models.run import find_layer

Precision = float | Mapping[str, float] | None
"""One step for every layer, a step by layer, or None for exact values."""


def read_precision(given: Precision | str) -> Precision:
    """A checked precision, from numbers or from text such as "0.001" or "et24=0.001,h=0.1"."""
    steps: Mapping[str, object]
    if isinstance(given, str) and "=" in given:
        pairs = (part.partition("=") for part in given.split(","))
        steps = {name.strip(): step for name, _, step in pairs}
    elif isinstance(given, Mapping):
        steps = given
    else:
        return None if given is None else checked_precision(given)
    for name in steps:
        if find_layer(name).info.classes:
            raise SebappError(
                f"Layer {name!r} holds classes, so it has no precision. Leave it out."
            )
    return {name: checked_precision(step) for name, step in steps.items()} or None


def precision_of(name: str, precision: Precision) -> float | None:
    if isinstance(precision, Mapping):
        return precision.get(name)
    return None if find_layer(name).info.classes else precision
