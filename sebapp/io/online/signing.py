"""The files that the catalogue names, asked for with a token that no message or file holds."""

from __future__ import annotations

import threading
import time
from datetime import datetime
from typing import NamedTuple
from urllib.parse import urlsplit

from sebapp.errors import SebappError
from sebapp.io.online.client import Client, Reply, not_understood, plain
from sebapp.io.online.services import CATALOGUE, TOKENS, origin

_RENEWED_EARLY = 60  # s
_KEPT_AT_LEAST = 60  # s, or a wrong clock here would ask for a token with every request
_REFUSED = 401, 403


class BadFile(SebappError):
    """One file at the service is missing or damaged. Others may be sound."""


class Asset(NamedTuple):
    """`href` has no query."""

    collection: str
    href: str

    @property
    def name(self) -> str:
        return plain(urlsplit(self.href).path.rpartition("/")[2], 100)

    def bad(self, fault: str) -> BadFile:
        return BadFile(f"The catalogue's file {self.name} {fault}.")


class _Token(NamedTuple):
    query: str
    until: float


_tokens: dict[str, _Token] = {}
_renewing = threading.Lock()


def _token(client: Client, collection: str, refused: str = "") -> str:
    url = f"{TOKENS.url}/{collection}"
    with _renewing:
        kept = _tokens.get(url)
        if kept is None or kept.query == refused or time.time() > kept.until:
            reply = client.ask_json(TOKENS, url)
            try:
                expiry = datetime.fromisoformat(reply["msft:expiry"]).timestamp()
                until = max(expiry - _RENEWED_EARLY, time.time() + _KEPT_AT_LEAST)
                kept = _tokens[url] = _Token(reply["token"].lstrip("?"), until)
            except (LookupError, TypeError, ValueError, AttributeError):
                raise not_understood(TOKENS) from None
        return kept.query


def check_address(asset: Asset) -> None:
    """Plain HTTP only where the catalogue itself was given so."""
    found = origin(asset.href)
    if found is None or (found[0] != "https" and not CATALOGUE.url.lower().startswith("http:")):
        raise asset.bad("is not at an HTTPS address, so it was not asked for")


def download(client: Client, asset: Asset, span: tuple[int, int] | None = None) -> Reply:
    """The file, or its bytes from `span[0]` up to `span[1]`."""
    check_address(asset)
    headers = {"Accept-Encoding": "identity"}
    if span:
        headers["Range"] = f"bytes={span[0]}-{span[1] - 1}"
    token = ""
    for _ in range(2):
        token = _token(client, asset.collection, refused=token)
        reply = client.ask("The catalogue's file store", f"{asset.href}?{token}", headers=headers)
        if reply.status not in _REFUSED:
            break
    # The store's own words are never shown: they can quote the signature.
    if reply.status in _REFUSED:
        raise SebappError(
            f"The catalogue's file store refused {asset.name}, with a new token too "
            f"(HTTP {reply.status}). Try again later, and check {TOKENS.variable} if it is set."
        )
    if reply.status == 416:
        raise asset.bad("is cut short")
    if reply.status not in (200, 206):
        raise asset.bad(f"is missing (HTTP {reply.status})")
    return reply
