"""All the services on one loopback port, with a log of requests and faults to order."""

import json
import math
import re
import secrets
import threading
import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qsl, unquote, urlsplit

import shapely

from sebapp.io.online import services

PATHS = {
    services.CATALOGUE: "/stac", services.TOKENS: "/token", services.OPEN_METEO: "/archive",
    services.POWER: "/power", services.GEOCODER: "/names",
}  # fmt: skip
ELEVATION = 370.0


class Asked(NamedTuple):
    path: str
    query: dict
    body: dict
    headers: dict


class Answer(NamedTuple):
    """`content` is bytes, or else sent as JSON. With `cut`, half is sent and the line dropped."""

    content: object
    status: int = 200
    headers: dict | None = None
    cut: bool = False


def weather_at(time, longitude):
    """Simulated clear days: °C, %, kPa, m/s, W/m² and mm/h at an instant.

    It rains 6 mm on the evening of each month's first day.
    """
    hour = (time.hour + time.minute / 60 + longitude / 15) % 24
    warmth = math.cos((hour - 14.5) / 24 * math.tau)
    sun = max(0, 880 * math.cos((hour - 12) / 24 * math.tau))
    rain = 3.0 if time.day == 1 and time.hour in (21, 22) else 0.0
    return 26 + 6 * warmth, 55 - 20 * warmth, 97.0, 3.5 + warmth, sun, rain


def _hours(first, last, layout):
    start, end = (datetime.strptime(day, layout) for day in (first, last))
    return [start + timedelta(hours=n) for n in range(((end - start).days + 1) * 24)]


def open_meteo(asked):
    """States at the stamp; sun and rain of the hour before. Wind is in km/h unless asked."""
    query, half = asked.query, timedelta(minutes=30)
    east, in_ms = float(query["longitude"]), query.get("wind_speed_unit") == "ms"
    times = _hours(query["start_date"], query["end_date"], "%Y-%m-%d")
    rows = [(*weather_at(t, east)[:4], *weather_at(t - half, east)[4:]) for t in times]
    known = {
        "temperature_2m": ("°C", 1), "relative_humidity_2m": ("%", 1),
        "surface_pressure": ("hPa", 10), "wind_speed_10m": ("m/s", 1) if in_ms else ("km/h", 3.6),
        "shortwave_radiation": ("W/m²", 1), "precipitation": ("mm", 1),
    }  # fmt: skip
    units, hourly = {"time": "iso8601"}, {"time": [f"{t:%Y-%m-%dT%H:%M}" for t in times]}
    for column, (name, (unit, factor)) in enumerate(known.items()):
        if name in query["hourly"].split(","):
            units[name], hourly[name] = unit, [round(row[column] * factor, 2) for row in rows]
    place = {"latitude": float(query["latitude"]), "longitude": east, "elevation": ELEVATION}
    return place | {"utc_offset_seconds": 0, "hourly_units": units, "hourly": hourly}


def power(asked):
    """Means of the hour that starts at the stamp, which is in solar time unless UTC is asked."""
    query = asked.query
    east, clock = float(query["longitude"]), query.get("time-standard", "LST")
    shift = timedelta(minutes=30, hours=0 if clock == "UTC" else -round(east / 15))
    times = _hours(query["start"], query["end"], "%Y%m%d")
    known = {"T2M": "C", "RH2M": "%", "PS": "kPa", "WS10M": "m/s", "ALLSKY_SFC_SW_DWN": "Wh/m^2"}
    known["PRECTOTCORR"] = "mm/hour"
    values = {
        name: {f"{t:%Y%m%d%H}": round(weather_at(t + shift, east)[column], 2) for t in times}
        for column, name in enumerate(known)
        if name in query["parameters"].split(",")
    }
    return {
        "geometry": {"coordinates": [east, float(query["latitude"]), ELEVATION]},
        "properties": {"parameter": values},
        "header": {"fill_value": -999.0, "time_standard": clock},
        "parameters": {name: {"units": known[name]} for name in values},
    }


class Services:
    """`log` has each request and the size of its reply."""

    def __init__(self, world, latency=0.0):
        self.world, self.latency, self.page, self.places = world, latency, 100, {}
        self.log, self.faults, self.tokens, self.issued = [], [], set(), []
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler, bind_and_activate=False)
        self._server.request_queue_size, self._server.services = 256, self
        self._server.handle_error = lambda *_: None  # a client that hangs up
        self._server.server_bind()
        self._server.server_activate()
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        self.environment = {s.variable: self.url + path for s, path in PATHS.items()}
        self.closed = threading.Event()

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=[0.02], daemon=True).start()
        return self

    def __exit__(self, *_):
        self.closed.set()
        self._server.shutdown()
        self._server.server_close()

    def fail(self, pattern, answer, times=math.inf):
        """Requests whose path has the pattern get `answer`, or `answer(asked, the usual one)`."""
        self.faults.append([pattern, answer, times])

    def count(self, pattern=""):
        return sum(bool(re.search(pattern, asked.path)) for asked, _ in self.log)

    def items(self):
        return json.loads(json.dumps(self.world.items).replace("{store}", f"{self.url}/store"))

    def answer(self, asked):
        time.sleep(self.latency)
        route = {
            "stac": self._search, "token": self._token, "store": self._file, "archive": open_meteo,
            "power": power, "names": lambda asked: self.places,
        }[asked.path.split("/")[1]]  # fmt: skip
        usual = route(asked)
        usual = usual if isinstance(usual, Answer) else Answer(usual)
        for fault in self.faults:
            if fault[2] > 0 and re.search(fault[0], asked.path):
                fault[2] -= 1
                return fault[1](asked, usual) if callable(fault[1]) else fault[1]
        return usual

    def _search(self, asked):
        query, box = asked.body, shapely.box(*asked.body["bbox"])
        first, last = query.get("datetime", "0/9").split("/")
        found = [
            item
            for item in self.items()
            if item["collection"] in query["collections"]
            and box.intersects(shapely.box(*item["bbox"]))
            and first <= (item["properties"]["datetime"] or "2020") <= last
        ]
        start = int(query["token"]) if query.get("token", "").isdigit() else 0
        end = start + min(self.page, query["limit"])
        body = query | {"token": str(end)}
        link = {"rel": "next", "method": "POST", "href": f"{self.url}/stac/search", "body": body}
        return {"features": found[start:end], "links": [link] * (end < len(found))}

    def _token(self, asked):
        self.issued.append(secrets.token_hex(12))
        self.tokens.add((asked.path.rpartition("/")[2], self.issued[-1]))
        expiry = datetime.now(UTC) + timedelta(minutes=45)
        return {
            "msft:expiry": f"{expiry:%Y-%m-%dT%H:%M:%SZ}",
            "token": f"sp=rl&sig={self.issued[-1]}",
        }

    def _file(self, asked):
        name, signature = asked.path.removeprefix("/store/"), asked.query.get("sig")
        kinds = {"dem": "cop-dem-glo-30", "cov": "esa-worldcover"}
        if (kinds.get(name[:3], "landsat-c2-l2"), signature) not in self.tokens:
            return Answer(f"<Error>AuthenticationFailed: {signature}</Error>".encode(), 403)
        if not (path := self.world.folder / name).is_file():
            return Answer(b"<Error>BlobNotFound</Error>", 404)
        with path.open("rb") as file:
            return ranged(asked, file, path.stat().st_size)


def ranged(asked, file, size):
    """The part of a file's first `size` bytes that was asked for."""
    if not (span := re.fullmatch(r"bytes=(\d+)-(\d+)", asked.headers.get("Range", ""))):
        return Answer(file.read(size))
    first, last = int(span[1]), min(int(span[2]), size - 1)
    if first >= size:
        return Answer(b"", 416)
    file.seek(first)
    return Answer(
        file.read(last - first + 1), 206, {"Content-Range": f"bytes {first}-{last}/{size}"}
    )


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self):
        parts, services = urlsplit(self.path), self.server.services
        body = json.loads(self.rfile.read(int(self.headers.get("Content-Length", 0))) or "{}")
        asked = Asked(unquote(parts.path), dict(parse_qsl(parts.query)), body, dict(self.headers))
        content, status, headers, cut = services.answer(asked)
        content = content if isinstance(content, bytes) else json.dumps(content).encode()
        services.log.append((asked, len(content)))
        with suppress(ConnectionError):
            self.send_response(status)
            for name, value in {"Content-Length": len(content), **(headers or {})}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(content[: len(content) // 2] if cut else content)
        self.close_connection = cut

    do_POST = do_GET

    def log_message(self, *_):
        pass
