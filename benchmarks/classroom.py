"""Fifty pages arrive at one server together, and then each moves a control every few seconds.

Fifty Chromium tabs would leave the server none of a small machine, so the pages speak Bokeh's
protocol themselves: the same websocket, messages and images, but nothing is drawn.
"""

import asyncio
import json
import random
import re
import statistics
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import psutil
from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

from benchmarks.browser import SERVE, SETTLED
from benchmarks.support import Row, full_scene
from sebapp import EnergyBalance, open_scene, open_weather
from sebapp.balance import snapshot
from sebapp.models.settings import SETTINGS
from sebapp.ui.state import scenes
from tests.browser.driver import Server

PAGES, SECONDS = 50, 120
_PAUSE = (2, 6)  # s between one page's changes
_PROBING = (0.3, 0.7)  # s between the changes of the page that is open while the class arrives
_SCRIPTS = 0.5  # s that a browser would take to load them
_RELEASE = 75  # s, by when the server has dropped closed sessions
_MAP = {"inner_width": 590, "inner_height": 520}  # in a window of 1440 × 900
_SAME_MEAN = 0.005  # mm/day; a map is averaged to the screen and rounded
_STOPS = {
    "k_t": [step / 20 for step in range(10, 21)],
    "hot_ts": [1, 1.5, 2, 3, 4, 5, 7, 10, 15, 20, 25, 30, 40, 50],
    "c_s": list(range(50, 155, 5)),
}


class Move(NamedTuple):
    """The wait for a new map, its mean, and the settings that it should have been made with."""

    seconds: float
    mean: float
    settings: tuple[float, ...]


def _models(tree: Any) -> Iterator[dict[str, Any]]:
    if isinstance(tree, dict) and tree.get("type") == "object" and "id" in tree:
        yield tree
    if isinstance(tree, dict | list):
        for child in tree.values() if isinstance(tree, dict) else tree:
            yield from _models(child)


def _changed(model: str, name: str, value: Any) -> dict[str, Any]:
    return {"kind": "ModelChanged", "model": {"id": model}, "attr": name, "new": value}


def _event(name: str, **values: Any) -> dict[str, Any]:
    event = {"type": "event", "name": name, "values": {"type": "map", "entries": [*values.items()]}}
    return {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}


class Page:
    """One session, spoken to in Bokeh's wire protocol."""

    def __init__(self, number: int) -> None:
        self._random = random.Random(number)
        self._settings = {name: SETTINGS[name].default for name in _STOPS}
        self._known: dict[str, dict[str, Any]] = {}
        self._maps: asyncio.Queue[float] = asyncio.Queue()

    async def open(self, port: int) -> None:
        """Until it has its map."""
        client = AsyncHTTPClient(force_instance=True)
        first = await client.fetch(f"http://localhost:{port}/", request_timeout=300)
        (token,) = re.findall(r'"token":\s*"([^"]+)"', first.body.decode())
        await asyncio.sleep(_SCRIPTS)
        request = HTTPRequest(f"ws://localhost:{port}/ws", connect_timeout=300, request_timeout=300)
        self._socket = await websocket_connect(
            request, subprotocols=["bokeh", token], max_message_size=10**8
        )
        self._listener = asyncio.create_task(self._listen())
        await asyncio.wait_for(self._maps.get(), 300)
        await self._patch(*(_changed(self._named("map"), *size) for size in _MAP.items()))

    def _named(self, name: str) -> str:
        return next((id for id, model in self._known.items() if model.get("name") == name), "")

    async def _send(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": str(random.random()), "msgtype": kind}, {}, content):
            await self._socket.write_message(json.dumps(part))

    async def _patch(self, *events: dict[str, Any]) -> None:
        await self._send("PATCH-DOC", {"events": events})

    async def _listen(self) -> None:
        read = self._socket.read_message
        while True:
            header, _, content = [json.loads(await read()) for _ in range(3)]
            buffers = {
                json.loads(await read())["id"]: await read()
                for _ in range(header.get("num_buffers", 0))
            }
            if header["msgtype"] == "ACK":
                await self._send("PULL-DOC-REQ", {})
            elif header["msgtype"] == "PULL-DOC-REPLY":
                await self._patch(_event("document_ready"))
            self._take(content, buffers)

    def _take(self, content: dict[str, Any], buffers: dict[str, bytes]) -> None:
        news = {model["id"]: model.get("attributes", {}) for model in _models(content)}
        for event in content.get("events", []):
            if event["kind"] == "ModelChanged":
                news.setdefault(event["model"]["id"], {})[event["attr"]] = event["new"]
            elif event["kind"] == "ColumnDataChanged":
                news.setdefault(event["model"]["id"], {})["data"] = event["data"]
        for id, attributes in news.items():
            self._known.setdefault(id, {}).update(attributes)
        drawn = self._known.get(self._named("values"))
        data = drawn and news.get(drawn["data_source"]["id"], {}).get("data")
        for image in dict(data["entries"])["image"] if data else ():
            codes = np.frombuffer(buffers[image["array"]["data"]["id"]], dtype=image["dtype"])
            offset, step = drawn["tags"][3:5]
            self._maps.put_nowait(offset + step * codes.sum() / np.count_nonzero(codes))

    async def move(self, pause: tuple[float, float]) -> Move:
        """After a pause, put any of the sliders on any other stop."""
        await asyncio.sleep(self._random.uniform(*pause))
        name = self._random.choice(list(_STOPS))
        value = self._random.choice([stop for stop in _STOPS[name] if stop != self._settings[name]])
        self._settings[name], label = value, SETTINGS[name].label
        slider = next(
            id for id, model in self._known.items()
            if "esm" in model and model["data"]["attributes"].get("label") == label
        )  # fmt: skip
        start = time.perf_counter()
        await self._patch(_event("data_event", model={"id": slider}, data=value))
        mean = await asyncio.wait_for(self._maps.get(), 180)
        return Move(time.perf_counter() - start, mean, tuple(self._settings.values()))

    def close(self) -> None:
        self._listener.cancel()
        self._socket.close()


class Lesson:
    """What was measured: seconds, moves, and the server's memory in GB."""

    def __init__(self, server: Server) -> None:
        self._port, self._process = server.port, psutil.Process(server.process.pid)
        self.probes: list[Move] = []
        self.moves: list[Move] = []

    def _memory(self) -> float:
        return self._process.memory_info().rss / 1e9

    async def _arrive(self, pages: list[Page]) -> None:
        start = time.perf_counter()
        await asyncio.gather(*(page.open(self._port) for page in pages))
        self.arriving = time.perf_counter() - start

    async def _work(self, page: Page) -> None:
        end = time.monotonic() + SECONDS
        while time.monotonic() < end:
            self.moves.append(await page.move(_PAUSE))
            self.most = max(self.most, self._memory())

    async def give(self) -> None:
        teacher, *students = pages = [Page(number) for number in range(1 + PAGES)]
        await teacher.open(self._port)
        await asyncio.sleep(SETTLED)
        self.alone = self.most = self._memory()
        arrival = asyncio.create_task(self._arrive(students))
        while not arrival.done():
            self.probes.append(await teacher.move(_PROBING))
        await asyncio.gather(arrival, *map(self._work, students))
        for page in pages:
            page.close()
        await asyncio.sleep(_RELEASE)
        self.after = self._memory()


def _count_wrong(moves: list[Move], product: Path, station: Path) -> int:
    """Each map's mean against one worked out here, from the settings of the page that got it."""
    scene = scenes.load(open_scene(product))
    seb, wrong = EnergyBalance(scene, open_weather(station).at(scene)), 0
    for move in sorted(moves, key=lambda move: move.settings):
        seb.update(**dict(zip(_STOPS, move.settings, strict=True)))
        wrong += not abs(move.mean - snapshot(seb).mean("et24")) < _SAME_MEAN
    return wrong


def _rows(found: Lesson) -> Iterator[Row]:
    what = f"{PAGES} pages arriving together: until the last has its map"
    yield Row(what, f"{found.arriving:.0f} s", "30 s", found.arriving <= 30)
    stall = max(move.seconds for move in found.probes)
    what = f"Meanwhile, an open page's longest wait for a map, of {len(found.probes)}"
    yield Row(what, f"{stall:.2f} s", "1 s", stall <= 1)
    seconds = [move.seconds for move in found.moves]
    most = float(np.percentile(seconds, 95))
    spread = f"median {statistics.median(seconds):.2f} s, 95 % within {most:.2f} s"
    yield Row(f"A control to the new map, {len(seconds)} times", spread, "1 s", most <= 1)
    both = f"{found.alone:.2f} GB, {found.most:.2f} GB"
    yield Row(f"Server memory with 1 page, and at most with {PAGES} more", both)
    each = (found.most - found.alone) / PAGES
    yield Row("Memory for each further page", f"{each:.3f} GB", "0.05 GB", each <= 0.05)
    what = f"{_RELEASE} s after all have closed"
    yield Row(what, f"{found.after:.2f} GB", "as with 1 page", found.after <= found.alone)


def run() -> Iterator[Row]:
    product = full_scene()
    station = product.parent / "station.csv"
    with Server(*SERVE, product, "--weather", station) as server:
        lesson = Lesson(server)
        asyncio.run(lesson.give())
        complaints = server.complaints()
    yield from _rows(lesson)
    wrong = _count_wrong(lesson.probes + lesson.moves, product, station)
    yield Row("Maps that were not the page's own", str(wrong), "0", wrong == 0)
    yield Row("Server log", "has complaints" if complaints else "clean", "clean", not complaints)
