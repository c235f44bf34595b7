"""All that a report tells, and its figures in sentences."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from sebapp.analysis.seasons.account import CAPACITY, Account, summed
from sebapp.analysis.seasons.comparison import Comparison
from sebapp.analysis.seasons.season_error import measured
from sebapp.dates import as_date
from sebapp.export.report.language import Language
from sebapp.models.changes import non_default
from sebapp.models.presets import PRESETS, RECOMMENDED, expand, matching_preset
from sebapp.remarks import Remark, warnings_first
from sebapp.version import __version__

_ABOUT = "{subject}: "


class Findings(NamedTuple):
    account: Account
    comparison: Comparison | None = None

    @property
    def remarks(self) -> list[Remark]:
        compared = self.comparison.remarks if self.comparison else []
        return warnings_first([*self.account.remarks, *compared])


class Presentation(NamedTuple):
    """How a report is put. Without `months`, it has only the sums of the whole span."""

    language: Language
    title: str = ""
    months: bool = True


class Said(NamedTuple):
    """A remark's sentence. If not `is_translated`, it is in English."""

    text: str
    is_warning: bool
    is_translated: bool


def said(remarks: Iterable[Remark], language: Language) -> list[Said]:
    """A remark that several dates share is given once, for the first, with the others listed."""
    alike: dict[str, list[Remark]] = defaultdict(list)
    for remark in remarks:
        alike[remark.wording if remark.wording.startswith(_ABOUT) else remark.text].append(remark)
    found = []
    for first, *others in alike.values():
        plain = replace(first, wording=first.wording.removeprefix(_ABOUT))
        text = language.remark(plain)
        if plain != first:
            day, *more = (language.date(as_date(r.arguments["subject"])) for r in (first, *others))
            text = f"{day}: {text}"
            if more:
                text += " " + language.say("Likewise on: {dates}.", dates="; ".join(more))
        found.append(Said(text, first.serious, language.knows(plain.wording)))
    return found


def headline(account: Account, language: Language) -> str:
    total, span = summed(account.whole), account.span
    return language.say(
        "From {first} to {last}, {area} ha used {volume} m³ of water, or {depth} mm.",
        first=span.first, last=span.last, area=language.number(total.area_ha),
        volume=language.ranged(total.water_whole_m3, total.water_low_m3, total.water_high_m3),
        depth=language.ranged(total.et_mm, total.et_low_mm, total.et_high_mm),
    )  # fmt: skip


def date_status(account: Account, day: date, language: Language) -> str:
    """How an overpass served."""
    if (clear := account.clear_shares[day]) != clear:
        reason = account.integration.left_out[day]
        return " ".join([language.say("Not used."), language.word(reason)])
    is_cloudy = day in account.cloudy_dates
    return language.say("Cloudy: used where clear") if is_cloudy else language.say("Used")


def _settings(account: Account, language: Language) -> str:
    settings = account.integration.frame.settings
    if preset := matching_preset(settings):
        changes = {"preset": preset}
    elif settings.model == PRESETS[RECOMMENDED].changes["model"]:
        usual = expand({"preset": RECOMMENDED})
        changes = {"preset": RECOMMENDED}
        changes |= {n: v for n, v in vars(settings).items() if usual.get(n, v) != v}
    else:
        changes = {"model": settings.model}
    covered = expand(changes)
    changes |= {name: v for name, v in non_default(settings).items() if name not in covered}
    listed = ", ".join(f"{name}={value}" for name, value in changes.items())
    return language.say(
        "Made with sebapp {version}: {settings}.", version=__version__, settings=listed
    )


def method(findings: Findings, language: Language) -> list[str]:
    """Paragraphs."""
    account, say = findings.account, language.say
    ready = account.integration
    paragraphs = [
        say(
            "Evapotranspiration (ET) is the water that the crop and the soil give off. On each "
            "date it is estimated for every clear Landsat pixel by the model “{model}”, and "
            "divided by that day's grass reference ET. This fraction is interpolated between clear "
            "dates up to {gap} days apart, held for {reach} days beside longer gaps, and "
            "multiplied by each day's reference ET. What happens between overpasses is not seen.",
            model=language.word(ready.frame.model.label), gap=ready.max_gap,
            reach=ready.max_gap // 2,
        )
    ]  # fmt: skip
    if ready.follow_rain:
        paragraphs.append(say("ET is raised while the ground is wet from rain, after FAO-56."))
    if ready.rain.notna().any():
        paragraphs.append(
            say(
                "Net irrigation is the ET that rain and stored soil water cannot have supplied, by "
                "a daily balance of a root zone that holds {capacity:g} mm. It is not the water "
                "pumped, which is more by what runs off or drains. Groundwater within reach of the "
                "roots counts as irrigation. Rain is that of the area's centre.",
                capacity=account.capacity,
            )
        )
    if ready.shows_stress:
        paragraphs.append(
            say(
                "A field's shortfall is how much less it evaporates than cool, equally green land "
                "nearby, on the clear dates when it is green. It is called short of water if that "
                "averages over {noise:.1f} mm a day. Ripening, disease and salt look the same: "
                "check on the ground.",
                noise=measured()["stress"]["noise"],
            )
        )
    if "consumed_share" in account.whole:
        paragraphs.append(
            say(
                "The share consumed is net irrigation over the water applied, in the whole months "
                "that have both. It is as uncertain as ET, and over 100 % it points to that error, "
                "to groundwater, or to water that was not recorded."
            )
        )
    if findings.comparison:
        paragraphs.append(
            say(
                "Between two seasons, the weather's part is what the change in reference ET alone "
                "would do. The land's part is the rest: crops, irrigation, and the wetness that "
                "rain leaves."
            )
        )
    return [*paragraphs, _settings(account, language)]


def error(account: Account, language: Language) -> list[str]:
    """Paragraphs on the measured error."""
    found, say, figures = account.error, language.say, measured()
    if not found.months:
        model = language.word(account.integration.frame.model.label)
        return [say("The error of “{model}” over months has not been measured.", model=model)]
    paragraphs = [
        say(
            "At {sites} flux towers that were left out of the fit, a month's ET was off by "
            "{mae:.0f} mm on average, over {months} months. The ranges are made to hold the "
            "towers' value nine times in ten. Errors do not average out over a season, and the "
            "ranges of fields are added up. Few of the towers are in irrigated crops, and none is "
            "in South America.",
            sites=found.sites, mae=found.mae, months=found.months,
        )
    ]  # fmt: skip
    if account.integration.rain.notna().any():
        paragraphs.append(
            say(
                "At {sites} towers that nobody waters, the recommended settings with a root zone "
                "of {capacity} mm find {mean:.0f} mm of net irrigation a month on average, and "
                "over {most} mm in one month of twenty. Take that as its error, besides ET's.",
                capacity=CAPACITY,
                **figures["rain_fed"],
            )
        )
    if account.integration.shows_stress:
        paragraphs.append(
            say(
                "The difference in ET between neighbouring towers is missed by {noise:.1f} mm a "
                "day on average. Where the estimated difference is larger, the towers differ the "
                "same way in {agreed:.0%} of cases.",
                **figures["stress"],
            )
        )
    return paragraphs


def credits(account: Account, language: Language) -> list[str]:
    """The providers' own notices stay in their own words."""
    ready, say = account.integration, language.say
    found = [] if ready.simulated else [say("Landsat images: U.S. Geological Survey.")]
    found += ready.credit.values()
    if account.error.months:
        found.append(
            say("Tower data: the site teams of AmeriFlux, NEON, USDA-ARS and FLUXNET2015.")
        )
    if language.code != "en":
        found.append(say("This translation is machine-made. What is not translated is in English."))
    return found
