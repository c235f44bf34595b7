"""`sebapp info`."""

from typing import Annotated

import typer

from sebapp.cli import console, options


def info(
    scene: Annotated[str, typer.Argument(metavar="SCENE", help="A Landsat product, as for run.")],
    assignments: options.Assignments = None,
    bounds: options.Bounds = None,
    dem: options.Dem = None,
    landcover: options.Landcover = None,
) -> None:
    """Say what a scene is, how much of it is clear, and which methods it can feed."""
    from sebapp.balance import snapshot
    from sebapp.io.landsat import describe_scene
    from sebapp.models.layers import bands, land
    from sebapp.models.run import METHODS
    from sebapp.models.settings import SETTINGS, Choice

    recipe = options.recipe(assignments=assignments, bounds=bounds, dem=dem, landcover=landcover)
    run = snapshot(recipe.balance(scene))
    rows = describe_scene(run.scene)
    clear = run.get(bands.clear, run.overview)
    codes = run.get(land.mask_codes, run.overview)
    masked = ", ".join(
        f"{reason} {(codes == code).mean():.1%}"
        for code, reason in land.MASK_REASONS.items()
        if (codes == code).any()
    )
    rows["Clear"] = f"{clear.mean():.1%}" + (f" ({masked})" if masked else "")
    for name in METHODS:
        if isinstance(setting := SETTINGS[name], Choice):
            rows[name] = ", ".join(
                option for option in setting.options if not run.missing(name, option)
            )
    console.print_rows(rows)
