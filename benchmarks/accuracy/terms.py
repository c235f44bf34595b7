"""What the fitted equations take at each tower, from the product's own layers."""

import pandas as pd

from benchmarks.accuracy.neighbours import neighbourhoods
from benchmarks.accuracy.pairs import Pairs, with_reference_et
from sebapp.engine.graph import Step
from sebapp.models.empirical import level, soil
from sebapp.models.empirical.settings import as_weights, cover_terms
from sebapp.models.layers import optical
from sebapp.models.presets import expand
from sebapp.models.spec import fitted, released
from sebapp.physics import empirical as physics

STORES = "top_if_empty", "top_if_full", "roots_if_empty", "roots_if_full"
_FIRST_WEIGHTS = as_weights(released.FIRST_FIT["empirical_cover_weights"])
_LAYERS = *fitted.SEEN, "nbr2", "shortwave24", "dryness_index", "et0"


def _store(place: int) -> Step:
    return Step(lambda p: soil.stores(p)[place // 2][place % 2], STORES[place])


def terms(pairs: Pairs) -> pd.DataFrame:
    """The pairs' table with those terms. The soil's stores are NaN where no rain is known."""
    steps = {
        "equilibrium": level.equilibrium,
        "drying": level.drying_power,
        "relative_warmth": level.relative_warmth,
        "bareness": level.bareness,
        "forest": Step(lambda p: cover_terms(p)[0], "forest"),
        "watered": Step(lambda p: cover_terms(p)[1], "watered"),
        "water": optical.water,
    }
    level_2 = expand({"preset": "safer_level2"}) | {"use_landcover": True}
    found = pairs.read(steps | dict.fromkeys(_LAYERS), lambda row: level_2 | with_reference_et(row))
    stores = {name: _store(place) for place, name in enumerate(STORES)}
    rain = pairs.read(stores, lambda row: row.past, pairs.table.past.astype(bool))
    rows = pd.concat([pairs.table, found, rain], axis=1)
    # The first fit's demand, so that the days on which neighbours are paired never change.
    demand = physics.demand(rows.equilibrium, rows.drying, _FIRST_WEIGHTS)
    return rows.assign(demand=demand, neighbourhood=neighbourhoods(rows))
