"""Every request goes through here: time-outs, bounded retries, and no address in any message."""

from __future__ import annotations

import json
import logging
import random
import re
import threading
import time
from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import urljoin

import requests
import urllib3

from sebapp.errors import SebappError
from sebapp.io.online.services import Service, check_online, origin
from sebapp.version import __version__

TIMEOUTS = 10.0, 40.0  # s to connect, and between bytes; the catalogue gives up after 30
LONGEST_REPLY = 180.0  # s
PAUSES = 0.5, 1.5, 4.0  # s before each further try
LONGEST_WAIT = 40.0  # s of pauses in all, however long a service asks for
MAX_REPLY_BYTES = 64_000_000
_PASSING = 429, 500, 502, 503, 504
_MOVED = 301, 302, 307, 308
_MOST_REDIRECTS = 3


class Stopped(SebappError):
    """The work was given up by whoever asked for it."""


class Reply(NamedTuple):
    status: int
    headers: Mapping[str, str]
    content: bytes


class _Failure(NamedTuple):
    words: str
    tries: int


_asking = threading.local()


def _hide_queries(record: logging.LogRecord) -> bool:
    """urllib3 logs whole addresses, and ours end in tokens."""
    if getattr(_asking, "now", False):
        record.msg, record.args = re.sub(r"\?\S+", "?…", record.getMessage()), ()
    return True


for _name in ("urllib3.connectionpool", "urllib3.connection"):
    logging.getLogger(_name).addFilter(_hide_queries)


def plain(text: object, longest: int = 200) -> str:
    """A service's words on one line, without what a terminal would act on."""
    return " ".join("".join(c if c.isprintable() else " " for c in str(text)).split())[:longest]


class Client:
    """For one search or fetch, on any number of threads."""

    def __init__(self) -> None:
        check_online()
        self._stop = threading.Event()
        self._session = requests.Session()
        self._session.auth = lambda request: request  # or it would send what ~/.netrc holds
        self._session.headers["User-Agent"] = f"sebapp/{__version__}"
        for scheme in ("http://", "https://"):
            self._session.mount(scheme, requests.adapters.HTTPAdapter(pool_maxsize=32))

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._session.close()

    def pause(self, seconds: float = 0) -> None:
        """Raises as soon as the client is closed, which ends the threads that still use it."""
        if self._stop.wait(seconds):
            raise Stopped("The fetch was cancelled.")

    def ask(self, who: str, url: str, **options: Any) -> Reply:
        """The reply, unless it says to try later. With `json`, the request is a POST."""
        waited = 0.0
        for tries, pause in enumerate((*PAUSES, 0), 1):
            self.pause()
            found = self._following(who, url, options)
            if isinstance(found, _Failure):
                failure = found
            elif found.status in _PASSING:
                pause = max(pause, _asked_pause(found))
                cause = "is limiting requests" if found.status == 429 else "is out of order"
                words = f"{cause} (HTTP {found.status}). Try again in a few minutes."
                failure = _Failure(words, len(PAUSES) + 1)
            else:
                return found
            waited += pause
            if tries >= failure.tries or waited > LONGEST_WAIT:
                break
            self.pause(pause * random.uniform(1, 1.25))  # so that a class does not retry in step
        raise SebappError(f"{who} {failure.words}")

    def ask_json(self, service: Service, url: str, **options: Any) -> dict[str, Any]:
        reply = self.ask(service.name, url, **options)
        try:
            document = json.loads(reply.content)
        except (ValueError, RecursionError):
            document = None
        if reply.status == 200 and isinstance(document, dict) and not document.get("error"):
            return document
        if reply.status == 200 and not isinstance(document, dict):
            raise not_understood(service)
        raise SebappError(
            f"{service.name} refused the request (HTTP {reply.status}{_reason(document)}). "
            f"Try again later, and check {service.variable} if it is set."
        )

    def _following(self, who: str, url: str, options: dict[str, Any]) -> Reply | _Failure:
        for _ in range(_MOST_REDIRECTS + 1):
            found = self._once(url, options)
            if isinstance(found, _Failure) or found.status not in _MOVED:
                return found
            target = urljoin(url, found.headers.get("Location", ""))
            if origin(target) != origin(url):
                break
            url, options = target, {k: v for k, v in options.items() if k != "params"}
        raise SebappError(
            f"{who} redirects elsewhere, which is not followed. If this network has a log-in "
            "page, log in; if the service has moved, set its new address."
        )

    def _once(self, url: str, options: dict[str, Any]) -> Reply | _Failure:
        """Gives failures back, since an exception would keep the signed address as its context."""
        method = "POST" if "json" in options else "GET"
        _asking.now = True
        try:
            with self._session.request(
                method, url, timeout=TIMEOUTS, allow_redirects=False, stream=True, **options
            ) as reply:
                return self._read(reply)
        except requests.exceptions.SSLError:
            return _Failure(
                "has a certificate that cannot be verified. Check this computer's clock; behind "
                "a proxy, name its certificates in REQUESTS_CA_BUNDLE.",
                1,
            )
        except (requests.Timeout, urllib3.exceptions.TimeoutError):
            return _TOO_SLOW
        except urllib3.exceptions.HTTPError:
            return _Failure("broke off its reply. Check the network, and try again.", 3)
        except (requests.RequestException, ValueError):
            return _Failure("cannot be reached. Check the network, and try again.", 3)
        finally:
            _asking.now = False

    def _read(self, reply: requests.Response) -> Reply | _Failure:
        content, end = bytearray(), time.monotonic() + LONGEST_REPLY
        while piece := reply.raw.read1(2**16, decode_content=True):
            self.pause()
            content += piece
            if len(content) > MAX_REPLY_BYTES:
                return _Failure("sent far more than was asked for. Try again later.", 1)
            if time.monotonic() > end:
                return _TOO_SLOW
        return Reply(reply.status_code, reply.headers, bytes(content))


_TOO_SLOW = _Failure("did not answer in time. Check the network, and try again.", 2)


def not_understood(service: Service) -> SebappError:
    return SebappError(
        f"{service.name} sent a reply that is not understood. If this network has a log-in page, "
        f"log in; else try again later, and check {service.variable} if it is set."
    )


def _asked_pause(reply: Reply) -> float:
    """The Planetary Computer says it in words."""
    stated = re.fullmatch(r"(\d{1,6})", reply.headers.get("Retry-After", "").strip())
    said = re.search(r"again in (\d{1,6}) second", reply.content[:500].decode(errors="replace"))
    return float(found[1]) if (found := stated or said) else 0.0


def _reason(document: Any) -> str:
    keys = ("reason", "messages", "message", "description", "detail")
    stated = (document.get(key) for key in keys) if isinstance(document, dict) else ()
    reason = next(filter(None, stated), "")
    words = plain(" ".join(map(str, reason)) if isinstance(reason, list) else reason)
    return f": {words.rstrip('.')}" * bool(words)
