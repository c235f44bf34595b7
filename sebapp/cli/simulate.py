"""`sebapp simulate`."""

import re
from typing import Annotated

import typer

from sebapp.cli import console, options
from sebapp.errors import SebappError
from sebapp.sample import simulation


def simulate(
    out: Annotated[str, options.text_option("--out", "DIR", "The folder to write into.")],
    size: Annotated[
        str, typer.Option(metavar="N", help="Pixels a side, or ROWSxCOLUMNS as in 7800x7700.")
    ] = str(simulation.SAMPLE_SIZE),
    dates: Annotated[int, typer.Option(metavar="N", help="Overpasses, 16 days apart.")] = 1,
    seed: Annotated[
        int, typer.Option(metavar="N", help="Another seed draws another valley.")
    ] = simulation.SAMPLE_SEED,
) -> None:
    """Write a simulated valley as Landsat 8 products, with its station and its true fluxes."""
    sides = re.fullmatch(r"(\d{1,9})(?:\s*[x×,]\s*(\d{1,9}))?", size.strip().lower())
    if not sides:
        raise SebappError(f"--size is {size!r}. Give a side in pixels, as 600, or 7800x7700.")
    shape = int(sides[1]), int(sides[2] or sides[1])
    with console.progress_bar("Simulating") as advance:
        products = simulation.simulate(out, shape, dates, seed, progress=advance)
    print(*products, sep="\n")
