"""Twenty pages on one server, each moving a slider every few seconds for two minutes.

Twenty Chromium tabs would leave the server none of a small machine, so the pages are Bokeh client
sessions: the same websocket, messages and images, but nothing is drawn.
"""

import asyncio
import json
import random
import re
import statistics
import time
import urllib.request
from collections.abc import Iterator
from typing import Any

import numpy as np
import psutil
from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

from benchmarks.browser import SERVE
from benchmarks.support import Row, full_scene
from tests.browser.driver import Server

PAGES, SECONDS = 20, 120
_PAUSE = (2, 6)  # s between one page's changes
_SCRIPTS = 0.5  # s that a browser would take to load them
_RELEASE = 75  # s, by when the server has dropped closed sessions


def _models(tree: Any) -> Iterator[dict[str, Any]]:
    if isinstance(tree, dict) and tree.get("type") == "object" and "id" in tree:
        yield tree
    if isinstance(tree, dict | list):
        for child in tree.values() if isinstance(tree, dict) else tree:
            yield from _models(child)


class Page:
    """One session, spoken to in Bokeh's wire protocol."""

    async def open(self, port: int) -> "Page":
        first = await AsyncHTTPClient().fetch(f"http://localhost:{port}/", request_timeout=300)
        (token,) = re.findall(r'"token":\s*"([^"]+)"', first.body.decode())
        await asyncio.sleep(_SCRIPTS)
        request = HTTPRequest(f"ws://localhost:{port}/ws", connect_timeout=300, request_timeout=300)
        self._socket = await websocket_connect(
            request, subprotocols=["bokeh", token], max_message_size=10**8
        )
        await self._receive()
        await self._send("PULL-DOC-REQ", {})
        while (reply := await self._receive())[0] != "PULL-DOC-REPLY":
            pass
        ready = {"type": "event", "name": "document_ready", "values": {"type": "map"}}
        sent = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": ready}
        await self._send("PATCH-DOC", {"events": [sent]})
        models = [(m["id"], m.get("attributes", {})) for m in _models(reply[1])]
        self.sliders = {a["label"]: id for id, a in models if "label" in a and "value" in a}
        drawn = next(a for _, a in models if a.get("name") == "values")
        self._map, self._offset, self._step = drawn["data_source"]["id"], *drawn["tags"][3:5]
        return self

    async def _send(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": str(random.random()), "msgtype": kind}, {}, content):
            await self._socket.write_message(json.dumps(part))

    async def _receive(self) -> tuple[str, Any, list[bytes]]:
        header, _, content = [json.loads(await self._socket.read_message()) for _ in range(3)]
        parts = [await self._socket.read_message() for _ in range(2 * header.get("num_buffers", 0))]
        return header["msgtype"], content, parts[1::2]

    async def move(self, label: str, value: float) -> tuple[float, float]:
        """Seconds until the new map has arrived, and its mean."""
        slider = next(id for name, id in self.sliders.items() if name.startswith(label))
        event = {"kind": "ModelChanged", "model": {"id": slider}, "attr": "value", "new": value}
        start = time.perf_counter()
        await self._send("PATCH-DOC", {"events": [event]})
        mean = await self._next_map()
        return time.perf_counter() - start, mean

    async def _next_map(self) -> float:
        while True:
            _, content, buffers = await asyncio.wait_for(self._receive(), 180)
            if any(e.get("model", {}).get("id") == self._map for e in content.get("events", [])):
                codes = np.frombuffer(max(buffers, key=len), dtype=np.uint16)
                return float(self._offset + self._step * codes[codes > 0].mean())

    def close(self) -> None:
        self._socket.close()


async def _student(page: Page, number: int, expected: Any) -> list[tuple[float, bool]]:
    """Each keeps a C_s of their own, so a map made with another's settings shows in its mean."""
    rng, c_s, end = random.Random(number), 55 + 7 * number, time.monotonic() + SECONDS
    await page.move("Longwave loss", c_s)
    found, k_t = [], 1.0
    while time.monotonic() < end:
        await asyncio.sleep(rng.uniform(*_PAUSE))
        k_t = rng.choice([k for k in expected if k != k_t])
        seconds, mean = await page.move("Turbidity", k_t)
        found.append((seconds, abs(mean - expected[k_t][c_s]) < 0.002))
    return found


async def _lesson(server: Server, expected: Any) -> tuple[list[tuple[float, bool]], list[float]]:
    def memory() -> float:
        return psutil.Process(server.process.pid).memory_info().rss / 1e9

    await asyncio.sleep(1)
    pages = [await Page().open(server.port)]
    used = [memory()]
    start = time.perf_counter()
    pages += await asyncio.gather(*(Page().open(server.port) for _ in range(PAGES - 1)))
    arriving = time.perf_counter() - start
    moves = await asyncio.gather(*(_student(page, n, expected) for n, page in enumerate(pages)))
    used.append(memory())
    for page in pages:
        page.close()
    await asyncio.sleep(_RELEASE)
    return [move for own in moves for move in own], [arriving, *used, memory()]


def run() -> Iterator[Row]:
    from sebapp import EnergyBalance, open_scene, open_weather, sweep

    product = full_scene()
    scene, station = open_scene(product), product.parent / "station.csv"
    seb = EnergyBalance(scene, open_weather(station).at(scene))
    seb.summary()
    c_s = [55 + 7 * number for number in range(PAGES)]
    expected = {
        k_t: dict(zip(c_s, sweep(seb.copy(k_t=k_t), "c_s", c_s)["et24"], strict=True))
        for k_t in (0.5, 0.6, 0.7, 0.8, 0.9, 1.0)
    }
    with Server(*SERVE, product, "--weather", station) as server:
        with urllib.request.urlopen(server.url):  # has the scene read before the class arrives
            time.sleep(15)
        moves, (arriving, one, many, after) = asyncio.run(_lesson(server, expected))
        complaints = server.complaints()
    seconds = [seconds for seconds, _ in moves]
    wrong = sum(not right for _, right in moves)
    spread = (
        f"median {statistics.median(seconds):.2f} s, 95 % within {np.percentile(seconds, 95):.2f} s"
    )
    yield Row(f"{PAGES - 1} pages opened at once: until the last has its map", f"{arriving:.0f} s")
    yield Row(f"{PAGES} pages on the full scene: K_t to the new map, {len(moves)} times", spread)
    yield Row("Maps that were not the page's own", str(wrong), "0", wrong == 0)
    yield Row("Server log", "has complaints" if complaints else "clean", "clean", not complaints)
    yield Row(f"Server memory with 1 page, and with {PAGES}", f"{one:.2f} GB, {many:.2f} GB")
    yield Row(
        f"{_RELEASE} s after all have closed", f"{after:.2f} GB", "as with 1 page", after <= one
    )
