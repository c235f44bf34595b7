"""Every request goes through here: time-outs, bounded retries, and no address in any message."""

from __future__ import annotations

import json
import logging
import math
import random
import re
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, nullcontext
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
LONGEST_WAIT = 120.0  # s of pauses for one request, however long a service asks for
NOTICEABLE_WAIT = 2.0  # s, from which the user is told
MAX_REPLY_BYTES = 64_000_000
_TEMPORARY_STATUSES = 429, 500, 502, 503, 504
_REDIRECT_STATUSES = 301, 302, 307, 308
_MOST_REDIRECTS = 3
_STREAM_FAILED = b"Unexpected error while streaming"  # Open-Meteo's words, after HTTP 200

OnWait = Callable[[str], object] | None
"""Called from any thread with the reason for a wait, and with "" when no wait is left."""


class Stopped(SebappError):
    """The work was given up by whoever asked for it."""


class ServiceError(SebappError):
    """A service failed. `cause` is the message without its remedy."""

    def __init__(self, cause: str, remedy: str = "") -> None:
        super().__init__(f"{cause} {remedy}" if remedy else cause)
        self.cause = cause


class Unavailable(ServiceError):
    """A failure that may be temporary, so the same request is worth making later."""


class Reply(NamedTuple):
    status: int
    headers: Mapping[str, str]
    content: bytes


class _Failure(NamedTuple):
    """A failed request, to be made up to `tries` times.

    If the service asked for a pause, it is repeated for as long as `LONGEST_WAIT` allows instead.
    """

    cause: str
    remedy: str
    tries: int
    asked_pause: float = 0


_asking = threading.local()


def _hide_queries(record: logging.LogRecord) -> bool:
    """urllib3 logs whole addresses, and ours end in tokens."""
    if getattr(_asking, "now", False):
        record.msg, record.args = re.sub(r"\?\S+", "?…", record.getMessage()), ()
    return True


for _name in ("urllib3.connectionpool", "urllib3.connection"):
    logging.getLogger(_name).addFilter(_hide_queries)


def printable_line(text: object, longest: int = 200) -> str:
    """A service's words on one line, without what a terminal would act on."""
    return " ".join("".join(c if c.isprintable() else " " for c in str(text)).split())[:longest]


class Client:
    """Makes the requests of one search or fetch, on any number of threads."""

    def __init__(self, on_wait: OnWait = None) -> None:
        check_online()
        self.started = time.perf_counter()
        self._on_wait, self._waits, self._telling = on_wait, list[str](), threading.Lock()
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
        """Sleep, but raise `Stopped` once the client is closed, to end its threads."""
        if self._stop.wait(seconds):
            raise Stopped("The fetch was cancelled.")

    @contextmanager
    def _waiting(self, reason: str) -> Iterator[None]:
        """Tell the user of a wait, once however many threads wait for that reason."""
        with self._telling:
            if self._on_wait and reason not in self._waits:
                self._on_wait(reason)
            self._waits.append(reason)
        try:
            yield
        finally:
            with self._telling:
                self._waits.remove(reason)
                if self._on_wait and not self._waits and not self._stop.is_set():
                    self._on_wait("")

    def wait_for(self, is_ready: Callable[[], bool], reason: str) -> None:
        """Poll `is_ready`. A long wait is explained by `reason`, unless another already is."""
        noticed = time.monotonic() + NOTICEABLE_WAIT
        with ExitStack() as told:
            while not is_ready():
                self.pause(0.05)
                if time.monotonic() > noticed and not self._waits:
                    told.enter_context(self._waiting(reason))

    def ask(
        self, who: str, url: str, judge: Callable[[Reply], _Failure | None] | None = None,
        **options: Any,
    ) -> Reply:  # fmt: skip
        """Send a request, and retry it while the service is busy. `json` makes it a POST."""
        waited, tries = 0.0, 0
        while True:
            self.pause()
            found, tries = self._with_redirects(who, url, options), tries + 1
            if isinstance(found, _Failure):
                failure = found
            elif busy := (judge or _busy)(found):
                failure = busy
            else:
                return found
            pause = max(PAUSES[min(tries, len(PAUSES)) - 1], failure.asked_pause)
            waited += pause
            if waited > LONGEST_WAIT or (tries >= failure.tries and not failure.asked_pause):
                raise Unavailable(f"{who} {failure.cause}.", f"{failure.remedy}.")
            reason = f"{who} {failure.cause}. Trying again in {pause:.0f} s."
            with self._waiting(reason) if pause >= NOTICEABLE_WAIT else nullcontext():
                self.pause(pause + random.uniform(0, min(pause / 4, 2)))  # a class spreads out

    def ask_json(self, service: Service, url: str, **options: Any) -> dict[str, Any]:
        reply = self.ask(service.name, url, _busy_or_failed_midway, **options)
        document = _parsed(reply)
        if reply.status != 200:
            raise Unavailable(
                f"{service.name} refused the request (HTTP {reply.status}{_reason(document)}).",
                f"Try again later, and check {service.variable} if it is set.",
            )
        if not isinstance(document, dict):
            raise not_understood(service)
        return document

    def _with_redirects(self, who: str, url: str, options: dict[str, Any]) -> Reply | _Failure:
        for _ in range(_MOST_REDIRECTS + 1):
            found = self._send(url, options)
            if isinstance(found, _Failure) or found.status not in _REDIRECT_STATUSES:
                return found
            target = urljoin(url, found.headers.get("Location", ""))
            if origin(target) != origin(url):
                break
            url, options = target, {k: v for k, v in options.items() if k != "params"}
        raise ServiceError(
            f"{who} redirects elsewhere, which is not followed.",
            "If this network has a log-in page, log in; if the service has moved, set its new "
            "address.",
        )

    def _send(self, url: str, options: dict[str, Any]) -> Reply | _Failure:
        """One request. A failure is returned, since an exception would keep the signed address."""
        method = "POST" if "json" in options else "GET"
        _asking.now = True
        try:
            with self._session.request(
                method, url, timeout=TIMEOUTS, allow_redirects=False, stream=True, **options
            ) as reply:
                return self._read(reply)
        except requests.exceptions.SSLError:
            return _Failure(
                "has a certificate that cannot be verified",
                "Check this computer's clock; behind a proxy, name its certificates in "
                "REQUESTS_CA_BUNDLE",
                1,
            )
        except (requests.Timeout, urllib3.exceptions.TimeoutError):
            return _TOO_SLOW
        except urllib3.exceptions.HTTPError:
            return _Failure("broke off its reply", _CHECK_NETWORK, 3)
        except (requests.RequestException, ValueError):
            return _Failure("cannot be reached", _CHECK_NETWORK, 3)
        finally:
            _asking.now = False

    def _read(self, reply: requests.Response) -> Reply | _Failure:
        content, end = bytearray(), time.monotonic() + LONGEST_REPLY
        while piece := reply.raw.read1(2**16, decode_content=True):
            self.pause()
            content += piece
            if len(content) > MAX_REPLY_BYTES:
                return _Failure("sent far more than was asked for", "Try again later", 1)
            if time.monotonic() > end:
                return _TOO_SLOW
        return Reply(reply.status_code, reply.headers, bytes(content))


_CHECK_NETWORK = "Check the network, and try again"
_TOO_SLOW = _Failure("did not answer in time", _CHECK_NETWORK, 2)


def not_understood(service: Service) -> Unavailable:
    return Unavailable(
        f"{service.name} sent a reply that is not understood.",
        "If this network has a log-in page, log in; else try again later, and check "
        f"{service.variable} if it is set.",
    )


def _busy(reply: Reply) -> _Failure | None:
    if reply.status not in _TEMPORARY_STATUSES:
        return None
    cause = "is limiting requests" if reply.status == 429 else "is out of order"
    asked = _asked_pause(reply)
    minutes = math.ceil(asked / 60) if asked > LONGEST_WAIT else "a few"
    return _Failure(
        f"{cause} (HTTP {reply.status})", f"Try again in {minutes} minutes", len(PAUSES) + 1, asked
    )


def _busy_or_failed_midway(reply: Reply) -> _Failure | None:
    """As `_busy`, and for the error that Open-Meteo can send after an HTTP 200."""
    if reply.status != 200:
        return _busy(reply)
    document = _parsed(reply)
    if document.get("error") if isinstance(document, dict) else _STREAM_FAILED in reply.content:
        cause = f"is out of order (HTTP 200 with an error{_reason(document)})"
        return _Failure(cause, "Try again in a few minutes", len(PAUSES) + 1)
    return None


def _parsed(reply: Reply) -> Any:
    try:
        return json.loads(reply.content)
    except (ValueError, RecursionError):
        return None


def _asked_pause(reply: Reply) -> float:
    """The seconds to wait: by Retry-After, or by the words of the Planetary Computer's reply."""
    stated = re.fullmatch(r"(\d{1,6})", reply.headers.get("Retry-After", "").strip())
    said = re.search(r"again in (\d{1,6}) second", reply.content[:500].decode(errors="replace"))
    return float(found[1]) if (found := stated or said) else 0.0


def _reason(document: Any) -> str:
    keys = ("reason", "messages", "message", "description", "detail")
    stated = (document.get(key) for key in keys) if isinstance(document, dict) else ()
    reason = next(filter(None, stated), "")
    words = printable_line(" ".join(map(str, reason)) if isinstance(reason, list) else reason)
    return f": {words.rstrip('.')}" if words else ""
