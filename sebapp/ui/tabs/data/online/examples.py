"""The five papers' study areas, each on a day that the paper used."""

from __future__ import annotations

from typing import Any, NamedTuple

from sebapp.models.presets import PRESETS, expand
from sebapp.models.run import Run
from sebapp.models.settings import SETTINGS
from sebapp.remarks import Remark, note


class Example(NamedTuple):
    """A paper's place and day, with the preset of its methods."""

    preset: str
    site: str
    about: str
    place: str
    day: str

    @property
    def label(self) -> str:
        return f"{self.site} · {PRESETS[self.preset].label}"

    def settings(self, run: Run) -> tuple[dict[str, Any], list[Remark]]:
        """The preset, less the methods that the scene cannot feed; and a note on each of those."""
        changes, remarks = expand({"preset": self.preset}), []
        for name, value in PRESETS[self.preset].changes.items():
            if need := run.missing(name, value):
                changes[name] = SETTINGS[name].default
                wording = (
                    "{setting} is automatic here: the paper's needs {need}, "
                    "which this Level-2 scene lacks."
                )
                label = SETTINGS[name].label
                remarks.append(
                    note("preset_method_replaced", wording, setting=label, need=need.words)
                )
        return changes, remarks


EXAMPLES = (
    Example("angelini2021", "Cerrado", "Fazenda Miranda", "-15.7319,-56.0719", "2016-09-10"),
    Example("angelini2018", "Pantanal", "Baía das Pedras", "-16.4978,-56.4122", "2014-08-20"),
    Example("laipelt2020", "Bananal", "The Javaés tower", "-9.8211,-50.1487", "2004-07-18"),
    # The paper maps day 278 and names no year. Of its years, Landsat 8 passed then only in 2015.
    Example("kafer2022", "Pampa", "Santa Maria's tower", "-29.7243,-53.7600", "2015-10-05"),
    # The paper's area is given only as a figure.
    Example("teixeira2017", "Petrolina", "North of the town", "-9.28,-40.52", "2014-09-22"),
)  # fmt: skip
