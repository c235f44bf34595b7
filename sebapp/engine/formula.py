"""An equation in words, as the method that ran on one pixel wrote it down."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple


class Formula(NamedTuple):
    """`text` is arithmetic in which `{name}` is one of `numbers`, another term, or a layer."""

    text: str = ""
    numbers: Mapping[str, Any] = {}
    source: str = ""
    note: str = ""
    # A term on the way to a layer has no declaration, so it carries these itself.
    value: Any = None
    label: str = ""
    unit: str = ""


def weighted_sum(weights: Iterable[float], names: Iterable[str]) -> str:
    """Such as "0.3 · {red} − 0.1 · {nir} + 0.02". An empty name marks the intercept."""
    parts = (
        f"{'−' if weight < 0 else '+'} {abs(weight):g}" + (f" · {{{name}}}" if name else "")
        for weight, name in zip(weights, names, strict=True)
        if weight
    )
    total = " ".join(parts).removeprefix("+ ")
    return "−" + total[2:] if total.startswith("−") else total or "0"
