"""`sebapp serve`."""

import secrets
from typing import Annotated, Any

import typer

from sebapp.cli import options
from sebapp.errors import SebappError

DataRoot = Annotated[
    str | None, options.text_option("--data-root", "DIR", "The folder that the page may open.")
]
BasicAuth = Annotated[
    str | None,
    options.text_option("--basic-auth", "PASSWORD", "Or a JSON file of users and passwords."),
]
CookieSecret = Annotated[
    str | None,
    options.text_option("--cookie-secret", "TEXT", "Signs log-ins, so they outlast a restart."),
]
Origins = Annotated[
    list[str] | None,
    options.text_option(
        "--allow-websocket-origin", "HOST[:PORT]", "A name that visitors use. Repeatable."
    ),
]


def serve(
    scene: Annotated[
        str | None, typer.Argument(metavar="[SCENE]", help="Without one, the simulated sample.")
    ] = None,
    weather: options.WeatherFiles = None,
    data_root: DataRoot = None,
    assignments: options.Assignments = None,
    settings: options.SettingsFile = None,
    preset: options.Preset = None,
    bounds: options.Bounds = None,
    dem: options.Dem = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free one.")] = 5006,
    address: Annotated[str, typer.Option(help="0.0.0.0 lets other machines in.")] = "localhost",
    browser: Annotated[bool, typer.Option(help="Open the page in a browser.")] = True,
    basic_auth: BasicAuth = None,
    cookie_secret: CookieSecret = None,
    origins: Origins = None,
    landcover: options.Landcover = None,
) -> None:
    """Open the app."""
    from sebapp.io.files.paths import local_path

    recipe = options.recipe(
        weather=weather,
        assignments=assignments,
        settings=settings,
        bounds=bounds,
        dem=dem,
        preset=preset,
        landcover=landcover,
    )
    scene_path = None if scene is None else local_path(scene)
    root = None if data_root is None else local_path(data_root)
    if root and not root.is_dir():
        raise SebappError(f"--data-root {data_root} is a file. Give the folder that holds it.")
    if basic_auth == "":
        raise SebappError("--basic-auth is empty, which would let anyone in. Give a password.")
    panel_options: dict[str, Any] = {
        "basic_auth": basic_auth,
        "cookie_secret": cookie_secret or (basic_auth and secrets.token_urlsafe(32)),
        "websocket_origin": origins,
    }

    from sebapp.ui.app import server
    from sebapp.ui.app.launch import Launch

    launch = Launch(scene_path, recipe, root)
    given = {name: value for name, value in panel_options.items() if value}
    server.serve(launch, address=address, port=port, show=browser, **given)
