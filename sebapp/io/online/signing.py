"""The files that the catalogue names, asked for with a token that no message or file holds."""

from __future__ import annotations

import math
import re
import threading
import time
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple
from urllib.parse import urlsplit

from sebapp.errors import SebappError
from sebapp.io.online.client import Client, Reply, Unavailable, not_understood, printable_line
from sebapp.io.online.services import CATALOGUE, TOKENS, origin

_RENEWED_EARLY = 60  # s
_KEPT_AT_LEAST = 60  # s, or a wrong clock here would ask for a token with every request
_REFUSED = 401, 403
_IN_AZURE = re.compile(r"https://([a-z0-9]+)\.blob\.core\.windows\.net/([a-z0-9-]+)/")


class BadFile(SebappError):
    """One file at the service is missing or damaged. Others may be sound."""


class Asset(NamedTuple):
    """A file that the catalogue lists. `href` is its address without a query."""

    collection: str
    href: str

    @property
    def name(self) -> str:
        return printable_line(urlsplit(self.href).path.rpartition("/")[2], 100)

    @property
    def scope(self) -> str:
        """The storage container to ask a token for, which may not be the collection's own."""
        found = _IN_AZURE.match(self.href)
        return "/".join(found.groups()) if found else self.collection

    def bad(self, fault: str) -> BadFile:
        return BadFile(f"The catalogue's file {self.name} {fault}.")


@dataclass
class _Token:
    """One scope's token, and the last failure to get one. One thread at a time renews it."""

    query: str = ""
    until: float = 0
    failure: str = ""
    failed_at: float = -math.inf
    lock: threading.Lock = field(default_factory=threading.Lock)

    def renew(self, client: Client, url: str) -> None:
        reply = client.ask_json(TOKENS, url)
        try:
            expiry = datetime.fromisoformat(reply["msft:expiry"]).timestamp()
            self.query = reply["token"].lstrip("?")
        except (LookupError, TypeError, ValueError, AttributeError):
            raise not_understood(TOKENS) from None
        self.until = max(expiry - _RENEWED_EARLY, time.time() + _KEPT_AT_LEAST)


_tokens: dict[str, _Token] = {}


def token_for(client: Client, asset: Asset, refused: str = "") -> str:
    """A valid token for an asset, renewed if it has expired or is the `refused` one.

    All threads wait for one renewal. If that fails, so does every fetch that had begun by then.
    """
    url = f"{TOKENS.url}/{asset.scope}"
    token = _tokens.setdefault(url, _Token())
    client.wait_for(lambda: token.lock.acquire(timeout=0.05), f"{TOKENS.name} is slow to answer.")
    try:
        if token.query == refused or time.time() > token.until:
            if token.failed_at > client.started:
                raise Unavailable(token.failure)
            try:
                token.renew(client, url)
            except Unavailable as error:
                token.failure, token.failed_at = str(error), time.perf_counter()
                raise
        return token.query
    finally:
        token.lock.release()


def check_address(asset: Asset) -> None:
    """Refuse an asset that is not on HTTPS, unless the catalogue itself is on plain HTTP."""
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
        token = token_for(client, asset, refused=token)
        reply = client.ask("The catalogue's file store", f"{asset.href}?{token}", headers=headers)
        if reply.status not in _REFUSED:
            break
    # The store's own words are never shown: they can quote the signature.
    if reply.status in _REFUSED:
        raise Unavailable(
            f"The catalogue's file store refused {asset.name}, with a new token too "
            f"(HTTP {reply.status}). Try again later, and check {TOKENS.variable} if it is set."
        )
    if reply.status == 416:
        raise asset.bad("is cut short")
    if reply.status not in (200, 206):
        raise asset.bad(f"is missing (HTTP {reply.status})")
    return reply
