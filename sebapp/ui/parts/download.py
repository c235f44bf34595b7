"""Sending a large file to the browser."""

import base64
import shutil
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import Any

from panel.custom import JSComponent

from sebapp.io.files.limits import size_in_words

_CHUNK_BYTES = 1_500_000


class Download(JSComponent):
    """Hands files to the browser a piece at a time, as it asks, and then deletes their folders.

    Panel's own button sends a file as one message: a full scene's would stall every visitor.
    """

    _esm = """
    export function render({model}) {
      let pieces = []
      model.on("msg:custom", ({name, first, last, data}) => {
        if (first) pieces = []
        const text = atob(data), bytes = new Uint8Array(text.length)
        for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i)
        pieces.push(new Blob([bytes]))
        if (last) {
          const link = document.createElement("a")
          link.href = URL.createObjectURL(new Blob(pieces, {type: "application/octet-stream"}))
          link.download = name
          link.click()
          setTimeout(() => URL.revokeObjectURL(link.href), 60000)
          pieces = []
        }
        model.send_msg("more")
      })
      return document.createElement("span")
    }
    """

    def __init__(self, report: Callable[[str], None]) -> None:
        super().__init__(margin=0, height=0, width=0)
        self._report = report
        self._files: deque[Path] = deque()
        self._sent = 0

    def send(self, file: Path) -> None:
        self._files.append(file)
        if len(self._files) == 1:
            self._send_piece()

    def _send_piece(self) -> None:
        file, first = self._files[0], self._sent == 0
        with file.open("rb") as stream:
            stream.seek(self._sent)
            data = base64.b64encode(stream.read(_CHUNK_BYTES)).decode()
            self._sent = stream.tell()
        size = file.stat().st_size
        last = self._sent == size
        self._send_msg({"name": file.name, "first": first, "last": last, "data": data})
        share = f"Sending {file.name}: {self._sent / size:.0%} of {size_in_words(size)}"
        self._report(f"Downloaded {file.name}" if last else share)

    def _handle_msg(self, data: Any) -> None:
        if self._files and self._sent == self._files[0].stat().st_size:
            shutil.rmtree(self._files.popleft().parent, ignore_errors=True)
            self._sent = 0
        if self._files:
            self._send_piece()
