"""Searching a STAC catalogue. Servers differ in what they filter and sort, so that is done here."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple
from urllib.parse import urljoin

import shapely

from sebapp.errors import SebappError
from sebapp.io.online import cache
from sebapp.io.online.area import Area
from sebapp.io.online.client import Client, not_understood, printable_line
from sebapp.io.online.services import CATALOGUE, origin
from sebapp.io.online.signing import Asset

PAGE = 100
MOST_PAGES = 50
_MALFORMED = LookupError, TypeError, ValueError, AttributeError, shapely.errors.ShapelyError


class Item(NamedTuple):
    """A STAC item. `footprint` is a shapely geometry in degrees."""

    id: str
    properties: dict[str, Any]
    footprint: Any
    assets: dict[str, Asset]


def search(client: Client, collection: str, area: Area, interval: str = "") -> list[Item]:
    """A collection's items in the box round an area, each once."""
    west, south, east, north = (round(edge, 5) for edge in area.box())
    boxes = [[west, south, east, north]]
    if east < west:
        boxes = [[west, south, 180, north], [-180, south, east, north]]
    query = {"collections": [collection], "limit": PAGE} | (
        {"datetime": interval} if interval else {}
    )

    def ask() -> bytes:
        try:
            found = (f for box in boxes for f in _features(client, query | {"bbox": box}))
            ours = (f for f in found if f.get("collection", collection) == collection)
            return json.dumps(list(map(_for_cache, ours))).encode()
        except _MALFORMED:
            raise not_understood(CATALOGUE) from None

    items = {}
    for row in json.loads(cache.cached(client, (CATALOGUE.url, query, boxes), ask, hours=6)):
        with suppress(*_MALFORMED):  # an item with no footprint is nowhere
            footprint = shapely.geometry.shape(row["geometry"])
            assets = {key: Asset(collection, href) for key, href in row["assets"].items()}
            if any(footprint.intersects(shapely.box(*box)) for box in boxes):
                items[row["id"]] = Item(row["id"], row["properties"], footprint, assets)
    return list(items.values())


def _for_cache(feature: dict[str, Any]) -> dict[str, Any]:
    """What is cached of a STAC feature. Addresses lose their queries, which may hold tokens."""
    assets = {
        key: urljoin(f"{CATALOGUE.url}/", asset["href"]).partition("?")[0]
        for key, asset in feature["assets"].items()
    }
    return {
        "id": printable_line(feature["id"], 100),
        "properties": dict(feature["properties"]),
        "geometry": feature.get("geometry"),
        "assets": assets,
    }


def _features(client: Client, query: dict[str, Any]) -> Iterator[dict[str, Any]]:
    url = f"{CATALOGUE.url}/search"
    options: dict[str, Any] = {"json": query}
    for _ in range(MOST_PAGES):
        page = client.ask_json(CATALOGUE, url, **options)
        yield from page["features"]
        link = next((link for link in page.get("links") or () if link.get("rel") == "next"), None)
        if link is None or not page["features"]:
            return
        url = urljoin(url, link["href"])
        if origin(url) != origin(CATALOGUE.url):
            raise SebappError(
                f"{CATALOGUE.name} has its next page on another host, which is not asked. Set "
                f"{CATALOGUE.variable} to the catalogue's own address."
            )
        body = link.get("body") or {}
        body = options.get("json", {}) | body if link.get("merge") or not body else body
        options = {"json": body} if link.get("method", "GET").upper() == "POST" else {}
    raise SebappError(
        f"{CATALOGUE.name} has over {MOST_PAGES} pages of results. Give fewer days, or a smaller "
        "area."
    )
