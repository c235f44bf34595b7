"""A pixel's energy balance as arrows whose widths are to scale."""

from sebapp.engine.layers import LayerInfo
from sebapp.models.results.worksheet import Arrow
from sebapp.palettes import FLUX_COLOURS
from sebapp.ui.parts.widgets import number

_WIDTH, _HEIGHT, _SKY, _GROUND = 336, 112, 31, 80
_WIDEST, _HEAD, _BARB = 30, 11, 4
_SHORTWAVE, _LONGWAVE = "#e6a700", "#b565a7"


def _arrow(x: float, width: float, tail: float, tip: float, colour: str) -> str:
    neck, half = tip - _HEAD * (1 if tip > tail else -1), width / 2
    barb = min(_BARB, 1.5 * width)  # a trickle must not have the head of a stream
    side = (half, tail), (half, neck), (half + barb, neck)
    points = [*side, (0, tip), *((-across, y) for across, y in reversed(side))]
    spelt = " ".join(f"{x + across:.2f},{y}" for across, y in points)
    return f'<polygon points="{spelt}" fill="{colour}"/>'


def draw_balance(streams: list[Arrow], shares: list[Arrow], info: LayerInfo, factor: float) -> str:
    """An SVG of the radiation `streams`, and of the `shares` G, H and LE; "" if any is NaN.

    `info` and `factor` give the unit that is shown.
    """
    arrows = [*streams, *shares]
    if any(arrow.value != arrow.value for arrow in arrows):
        return ""
    scale, step = _WIDEST / max(1, *(abs(a.value) for a in arrows)), _WIDTH / len(arrows)
    colours = [_SHORTWAVE if s.is_shortwave else _LONGWAVE for s in streams]
    parts, spoken, digits = "", [], min(info.digits, 1)
    for place, (arrow, colour) in enumerate(
        zip(arrows, [*colours, *FLUX_COLOURS.values()], strict=True)
    ):
        x, shown = step * (place + 0.5), round(arrow.value * factor, digits)
        value = number(shown, digits)
        ends = (_HEIGHT - 3 if arrow is shares[0] else _SKY), _GROUND
        tail, tip = ends if arrow.is_gain == (arrow.value > 0) else ends[::-1]
        shape = _arrow(x, abs(arrow.value) * scale, tail, tip, colour) if shown else ""
        parts += f'<g><text x="{x:.0f}" y="11">{arrow.label}</text>'
        parts += f'<text x="{x:.0f}" y="25" class="value">{value}</text>{shape}</g>'
        spoken.append(f"{arrow.label} {value}")
    net = number(sum(share.value for share in shares) * factor, digits)
    middle = step * len(streams)
    return (
        f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="Energy balance in '
        f'{info.unit}: {", ".join(spoken)}"><rect y="{_GROUND}" width="{_WIDTH}" '
        f'height="{_HEIGHT - _GROUND}" rx="4"/><path d="M{middle:.0f} 2V{_HEIGHT}"/>{parts}'
        f'<text x="{middle / 2:.0f}" y="100">In − out = <tspan class="value">{net}</tspan> '
        f'{info.unit}</text><text x="{_WIDTH - step:.0f}" y="100">widths to scale</text></svg>'
    )
