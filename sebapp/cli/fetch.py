"""`sebapp fetch`."""

import shlex
import subprocess
import sys
from typing import Annotated

import typer

from sebapp.cli import console, options
from sebapp.errors import SebappError
from sebapp.remarks import from_sentences, in_attrs, note

Place = Annotated[
    str | None,
    options.text_option("--place", "PLACE", "LATITUDE,LONGITUDE as copied from a map, or a name."),
]
Date = Annotated[
    str | None, options.text_option("--date", "DATE", "That day, or else the nearest clear one.")
]
Size = Annotated[
    str | None, options.text_option("--size", "KM", "The side of the square; 20 if unset.")
]
Bounds = Annotated[
    str | None,
    options.text_option(
        "--bounds", "AREA", "WEST,SOUTH,EAST,NORTH in degrees, or a file of fields."
    ),
]
Start = Annotated[str | None, options.text_option("--from", "DATE", "A season's first day.")]
End = Annotated[str | None, options.text_option("--to", "DATE", "Its last day.")]
Out = Annotated[
    str | None, options.text_option("--out", "DIR", "A new folder, or one to add dates to.")
]


def _say_wait(reason: str) -> None:
    if reason:
        console.say([note("waiting", "{reason}", reason=reason)])


def _quoted(word: str) -> str:
    """A word quoted for this system's shell. Windows's takes no single quotes."""
    return subprocess.list2cmdline([word]) if sys.platform == "win32" else shlex.quote(word)


def fetch(
    place: Place = None,
    date: Date = None,
    size: Size = None,
    bounds: Bounds = None,
    start: Start = None,
    end: End = None,
    out: Out = None,
    only_list: Annotated[bool, typer.Option("--list", help="Only list the scenes.")] = False,
    weather: Annotated[bool, typer.Option(help="Leave it out if you have your own.")] = True,
) -> None:
    """Download Landsat scenes of a place, with weather, DEM and land cover. It needs no account."""
    from sebapp.io.online.request import DateRange, Request

    request = Request.checked(place, size, bounds, DateRange.checked(date, start, end))
    if out is None and not only_list:
        raise SebappError("No folder was given. Name a new one with --out, or only --list.")

    from sebapp.io.files import manifest
    from sebapp.io.files.atomic import output_path
    from sebapp.io.online.fetching import fetch_into, scene_table

    if out is None or only_list:
        with console.progress_bar("Looking at the clouds") as advance:
            table = scene_table(request, advance, _say_wait)
        shares = dict.fromkeys(("covered", "clear"), "{:.0%}".format)
        print(table.reset_index().to_string(index=False, formatters=shares))
        console.say(in_attrs(table.attrs))
        return
    with console.progress_bar("Fetching") as advance:
        found = fetch_into(output_path(out), request, weather, advance, _say_wait)
    for name, scene in found.scenes.items():
        print(f"{scene['date']}  {name}  {scene['clear']:.0%} clear")
    print(*dict.fromkeys(f["credit"] for f in found.files.values() if "credit" in f), sep="\n")
    console.say(from_sentences(found.notes_on(*found.scenes)))
    own_weather = "" if weather else " --weather FILE"
    if not date and manifest.FIELDS in found.files:
        print(f"Next: sebapp report {_quoted(out)}{own_weather} --out report.html")
    else:
        print(
            f"Next: sebapp {'run' if date else 'season'} {_quoted(out)}{own_weather} --out results"
        )
