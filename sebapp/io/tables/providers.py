"""Known kinds of table, a row each: how to tell one, and what its columns and stamps mean."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from sebapp.io.tables import site
from sebapp.io.tables.columns import QUANTITIES, Column, candidates, two_levels
from sebapp.io.tables.decode import fold
from sebapp.io.tables.table import Table, split_unit

_STATES = frozenset(name for name, spec in QUANTITIES.items() if "flux" not in spec.kind)


@dataclass(frozen=True)
class Provider:
    """`signature` is sought in the folded titles and header, whose cells are joined by '|'.

    `columns` gives each quantity's patterns, best first and joined by ' or ', and its unit when
    the file has none; without it, columns are guessed. `stamp` is what a row's time marks, except
    for the `instants`. With `fixed_clock`, the file's own word on its clock cannot be overruled;
    with `fixed_units`, the units here hold whatever the header says.
    """

    name: str
    signature: str = ""
    columns: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    stamp: str | None = None
    instants: Collection[str] = ()
    facts: Callable[[Table], site.Facts] = lambda table: {}
    defaults: Mapping[str, Any] = field(default_factory=dict)
    fixed_clock: bool = False
    fixed_units: bool = False
    origin: str = "measured"
    clock_hint: str = ""

    def candidates(self, table: Table, quantity: str) -> list[Column]:
        """The table's columns that may hold a quantity, likeliest first."""
        if not self.columns:
            return candidates(table, quantity)
        patterns, unit = self.columns.get(quantity, ("", ""))
        names = {column: fold(split_unit(column)[0]) for column in table.columns}
        matches = [
            [column for column, name in names.items() if name and re.fullmatch(pattern, name)]
            for pattern in patterns.split(" or ")
        ]
        filled = [[c for c in columns if _has_values(table, c)] for columns in matches]
        best = next(filter(None, filled + matches), [])
        return [
            Column(c, unit if self.fixed_units else _stated_unit(table, c) or unit) for c in best
        ]

    def find(self, table: Table, wanted: Collection[str]) -> dict[str, Column]:
        """The likeliest column of each wanted quantity that the table seems to hold."""
        found = {name: best[0] for name in wanted if (best := self.candidates(table, name))}
        return found | {name: c for name, c in two_levels(table).items() if name in wanted}


def _has_values(table: Table, column: str) -> bool:
    return any(cell and not cell.startswith("-999") for cell in table.sample[column])


def _stated_unit(table: Table, column: str) -> str:
    """NASA POWER states each column's unit in a line of its own above the header."""
    lines = (" ".join(filter(None, row)) for row in table.preamble)
    described = (split_unit(line)[1] for line in lines if line.startswith(f"{column} "))
    return table.unit(column) or next(described, "")


def _flux_names(name: str) -> str:
    """Gap-filled with a flag, plain, then by the sensor's position, as in G_1_1_1."""
    return rf"{name}_f_mds or {name}_f or {name} or {name}(_pi)?(_\d+)*(_a)? or {name}_ep"


_FLUX_COLUMNS = {
    "air_temperature": (_flux_names("ta"), "°C"),
    "relative_humidity": (_flux_names("rh"), "%"),
    "vapour_pressure_deficit": (_flux_names("vpd"), "hPa"),
    "wind_speed": (_flux_names("ws"), "m/s"),
    "pressure": (_flux_names("pa"), "kPa"),
    "shortwave": (_flux_names("sw_in"), "W/m²"),
    "reflected_shortwave": (_flux_names("sw_out"), "W/m²"),
    "longwave": (_flux_names("lw_in"), "W/m²"),
    "rn": (_flux_names("netrad"), "W/m²"),
    "g": (_flux_names("g"), "W/m²"),
    "h": (_flux_names("h"), "W/m²"),
    "le": (_flux_names("le"), "W/m²"),
}
_STANDARD_TIME = "Flux towers keep local standard time all year, so give hours, not a time zone."

GENERIC = Provider("Station table")
PROVIDERS = (
    Provider(
        "INMET",
        r"^(?=.*\|hora.(\(?utc\)?|medicao)\|).*(bulbo.seco|temp\. ins\.|radiacao.global ?\(kj)",
        {
            "air_temperature": (r"temperatura do ar\W*bulbo seco.*|temp\. ins\.", "°C"),
            "relative_humidity": (r"umidade relativa do ar, horaria|umi\. ins\.", "%"),
            "dew_point": (r"temperatura do ponto de orvalho|pto orvalho ins\.", "°C"),
            "pressure": (r"pressao atmosferica ao nivel da estacao.*|pressao ins\.", "hPa"),
            "wind_speed": (r"vento, velocidade horaria|vel\. vento", "m/s"),
            "shortwave": ("radiacao( global)?", "kJ/m²"),
        },
        stamp="end",
        instants=_STATES,
        defaults={"utc_offset": 0, "day_first": True, "wind_height": 10.0},
        fixed_clock=True,
        fixed_units=True,
    ),
    Provider(
        "NASA POWER",
        r"-begin header-.*nasa/power",
        {
            "air_temperature": ("t2m", "°C"),
            "minimum_temperature": ("t2m_min", "°C"),
            "maximum_temperature": ("t2m_max", "°C"),
            "relative_humidity": ("rh2m", "%"),
            "dew_point": ("t2mdew", "°C"),
            "specific_humidity": ("qv2m", "g/kg"),
            "pressure": ("ps or psc", "kPa"),
            "wind_speed": ("ws2m or ws10m or ws50m", "m/s"),
            "shortwave": ("allsky_sfc_sw_dwn", ""),
            "longwave": ("allsky_sfc_lw_dwn", ""),
        },
        stamp="start",
        facts=site.power_facts,
        fixed_clock=True,
        origin="estimated",
    ),
    Provider(
        "Open-Meteo",
        r"\|utc_offset_seconds\|",
        {
            "air_temperature": ("temperature_2m(_mean)?", "°C"),
            "minimum_temperature": ("temperature_2m_min", "°C"),
            "maximum_temperature": ("temperature_2m_max", "°C"),
            "relative_humidity": ("relative_?humidity_2m(_mean)?", "%"),
            "minimum_humidity": ("relative_humidity_2m_min", "%"),
            "maximum_humidity": ("relative_humidity_2m_max", "%"),
            "dew_point": ("dew_?point_2m(_mean)?", "°C"),
            "vapour_pressure_deficit": ("vapou?r_pressure_deficit", "kPa"),
            "pressure": ("surface_pressure(_mean)?", "hPa"),
            "wind_speed": ("wind_?speed_10m(_mean)?", "km/h"),
            "shortwave": ("shortwave_radiation(_sum)? or shortwave_radiation_instant", "W/m²"),
            "reference_et": ("et0_fao_evapotranspiration(_sum)?", "mm"),
        },
        stamp="end",
        instants=_STATES,
        facts=site.open_meteo_facts,
        fixed_clock=True,
        origin="estimated",
    ),
    Provider(
        "AgriMet",
        r"\|year\|month\|day\|(hour\|(.*\|)?ob|(.*\|)?mn\|mx)\|",
        {
            "air_temperature": ("ob|mm", "°F"),
            "minimum_temperature": ("mn", "°F"),
            "maximum_temperature": ("mx", "°F"),
            "relative_humidity": ("tu|ta", "%"),
            "dew_point": ("tp|ym", "°F"),
            "wind_speed": ("ws|ua", "mph"),
            "shortwave": ("si|sr", "langley"),
            "reference_et": ("etos", "inch"),
            "tall_reference_et": ("etrs", "inch"),
        },
        stamp="centre",
        clock_hint="AgriMet keeps summer time, so give a zone, such as America/Los_Angeles.",
    ),
    Provider(
        "EddyPro",
        r"\|filename\|date\|time\|",
        {
            "air_temperature": ("air_temperature", "K"),
            "relative_humidity": ("rh", "%"),
            "pressure": ("air_pressure", "Pa"),
            "wind_speed": ("wind_speed", "m/s"),
            "h": ("h", "W/m²"),
            "le": ("le", "W/m²"),
        },
        stamp="end",
        facts=site.flux_facts,
        clock_hint=_STANDARD_TIME,
    ),
    *(
        Provider(name, signature, _FLUX_COLUMNS, "start", facts=site.flux_facts, clock_hint=hint)
        for name, signature, hint in (
            ("EddyPro (FLUXNET output)", r"\|timestamp_start\|.*\|filename_hf\|", _STANDARD_TIME),
            ("FLUXNET", r"\|timestamp(_start)?\|(.*\|)?(ta_f|le_f_mds)\|", _STANDARD_TIME),
            (
                "AmeriFlux",
                r"\|timestamp_start\|timestamp_end\|",
                f"{_STANDARD_TIME} AmeriFlux's zip states it: open that instead.",
            ),
        )
    ),
    Provider("Campbell TOA5", r"^\|toa5\|", stamp="end", facts=site.toa5_facts),
)


def recognise(table: Table) -> Provider:
    """The provider whose signature the table bears."""
    cells = [cell for row in (*table.preamble, table.columns) for cell in row if cell]
    text = f"|{'|'.join(map(fold, cells))}|"
    return next((p for p in PROVIDERS if re.search(p.signature, text)), GENERIC)
