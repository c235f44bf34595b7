"""The options that `season` and `report` share."""

from typing import Annotated

import typer

from sebapp.cli.options import text_option

Zones = Annotated[
    str | None,
    text_option("--zones", "FILE", "Polygons or land cover to sum by; else the fetched fields."),
]
Start = Annotated[str | None, text_option("--start", "DATE", "The first scene's if unset.")]
End = Annotated[str | None, text_option("--end", "DATE", "The last scene's if unset.")]
By = Annotated[str, typer.Option(metavar="PERIOD", help="month or season.")]
MaxGap = Annotated[int, typer.Option(help="The most days bridged between clear dates.")]
ReferenceEt = Annotated[
    str | None,
    text_option("--reference-et", "FILE", "Daily weather, if --weather lacks those days."),
]
FollowRain = Annotated[
    bool, typer.Option("--follow-rain", help="Raise ET while the ground is wet from rain.")
]
Capacity = Annotated[
    float, typer.Option(metavar="MM", help="The water that the root zone holds for the crop.")
]
Applied = Annotated[
    str | None, text_option("--applied", "FILE", "A table of water applied, by field and month.")
]
