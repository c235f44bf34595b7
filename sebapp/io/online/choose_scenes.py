"""Which of the catalogue's products to take for a date or a span, and what to say of that."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import NamedTuple

from sebapp.errors import SebappError
from sebapp.io.online import landsat
from sebapp.io.online.client import Client, Unavailable
from sebapp.io.online.landsat import CatalogueItem, Coverage
from sebapp.io.online.parallel import result_or_raise, run_cancellable, run_in_parallel
from sebapp.io.online.request import Request, today
from sebapp.io.online.signing import BadFile
from sebapp.progress import Progress, part
from sebapp.remarks import Remark, note

WHOLE = 0.99
"""The share of the area from which a scene counts as covering all of it."""
CLEAR = 0.8
"""The cloud-free share from which a scene counts as clear."""
USABLE = 0.2
"""The clear share of the area below which a date is not worth fetching."""
MAX_DATES = 500
_NEAREST_FIRST = 4  # days looked at before all the others are
_DELAY = dt.timedelta(14)  # until a scene is in the catalogue


def _percent(share: float) -> str:
    return f"{int(share * 100 + 1e-6)} %"


class _Flaws(NamedTuple):
    """What counts against a view, cloud aside, with the worst first."""

    is_partial: bool
    is_drifted: bool
    is_striped: bool


def _flaws(view: Coverage) -> _Flaws:
    is_partial = view.covered + view.in_stripes < WHOLE
    return _Flaws(is_partial, view.product.is_drifted, view.in_stripes > 1 - WHOLE)


def _is_clear(view: Coverage) -> bool:
    return view.cloudless >= CLEAR and view.clear >= USABLE


class Survey:
    """Finds the usable products over an area, and chooses among them.

    A view is one product's `Coverage` of the area. `remarks` gathers what the user should know.
    `is_incomplete` is set if a temporary fault hid a product that might have been chosen.
    `cloudy` has the clear share of each date of a span that is left out for its cloud.
    """

    def __init__(self, client: Client, request: Request, progress: Progress) -> None:
        area, self.remarks = run_cancellable(
            partial(request.locate, client), part(progress, 0, 0.1)
        )
        dates = request.dates
        self._client, self._area, self._dates = client, area, dates
        self._progress = part(progress, 0.3, 1)
        self._broken: dict[CatalogueItem, BadFile | Unavailable] = {}
        self.is_incomplete = False
        self.cloudy: dict[str, float] = {}
        self._found = run_cancellable(
            partial(landsat.search, client, area, dates), part(progress, 0.1, 0.3)
        )
        self._products = [product for product in self._found if product.is_usable]
        if not self._products:
            raise self._no_scene_error(len(self._found))

    def _no_scene_error(self, without_thermal: int = 0) -> SebappError:
        where = f"{self._area} {self._dates}"
        if without_thermal:
            return SebappError(
                f"No Landsat product of {where} has the thermal band that ET needs "
                f"({without_thermal} found, all L2SR). Try other dates."
            )
        remedy = "Try other dates, and check that the latitude comes first and the place is on land"
        if (self._dates.wanted or self._dates.first) > today() - _DELAY:
            remedy = "Scenes take up to two weeks to appear: try earlier dates"
        return SebappError(f"The catalogue has no Landsat scene of {where}. {remedy}.")

    def _best_by_day(self, products: Iterable[CatalogueItem]) -> list[Coverage]:
        """The best view of each day. Neighbouring rows overlap, so a day may have several."""
        tasks = {
            product: partial(landsat.measure_coverage, self._client, product)
            for product in products
        }
        views = []
        for product, found in run_in_parallel(tasks, self._progress).items():
            if isinstance(found, BadFile | Unavailable):
                self._broken[product] = found
            elif result_or_raise(found).covered:
                views.append(result_or_raise(found))

        def merit(view: Coverage) -> tuple[object, ...]:
            product, lacks = view.product, [not flaw for flaw in _flaws(view)]
            return view.clear >= USABLE, lacks, view.clear, not product.is_tier_2, product.name

        by_day = groupby(sorted(views, key=lambda v: v.product.day), lambda v: v.product.day)
        return [max(self._with_joined(list(same_day)), key=merit) for _, same_day in by_day]

    def _with_joined(self, views: list[Coverage]) -> list[Coverage]:
        """One day's views; and their rows as one, if each covers only a part of the area."""
        widest, *others = sorted(views, key=lambda view: (-view.covered, view.product.name))
        rows = tuple(view.product for view in others if view.product.is_of_pass(widest.product))
        if not rows or not _flaws(widest).is_partial:
            return views
        joined = landsat.measure_coverage(self._client, replace(widest.product, joined=rows))
        return [joined] if joined.covered > widest.covered else views

    def _none_clear_error(self) -> SebappError:
        if self._broken:
            fault = next(iter(self._broken.values()))
            return with_remedy(fault) if isinstance(fault, BadFile) else fault
        return SebappError(
            f"No Landsat scene {self._dates} shows {_percent(USABLE)} of the area round "
            f"{self._area} free of cloud and snow. Try another season."
        )

    def _pass_over(self, products: Iterable[CatalogueItem]) -> None:
        for product in products:
            self.remarks.append(passed_over(product.day, self._broken[product]))
            self.is_incomplete |= isinstance(self._broken[product], Unavailable)

    def every_day(self) -> list[Coverage]:
        """The best view of each day, in order."""
        if len(days := {product.day for product in self._products}) > MAX_DATES:
            raise SebappError(
                f"There are scenes on {len(days)} days {self._dates}, over the limit of "
                f"{MAX_DATES}. Give a shorter span."
            )
        views = self._best_by_day(self._products)
        if not views:
            raise self._none_clear_error() if self._broken else self._no_scene_error()
        self._pass_over(self._broken)
        if lacking := len(self._found) - len(self._products):
            wording = "Products with no thermal band were passed over: {count}."
            self.remarks.append(note("products_without_thermal", wording, count=lacking))
        return views

    def chosen(self) -> list[Coverage]:
        """The views to fetch: one for a wanted date, or every usable one of a span."""
        if self._dates.wanted:
            views = [self._nearest(self._dates.wanted)]
        else:
            every = self.every_day()
            if not (views := [view for view in every if view.clear >= USABLE]):
                raise self._none_clear_error()
            self.cloudy = {str(v.product.day): round(v.clear, 4) for v in every if v not in views}
            if cloudy := ", ".join(self.cloudy):
                wording = "Left out, with under {share} clear: {days}."
                self.remarks.append(
                    note("cloudy_dates", wording, share=_percent(USABLE), days=cloudy)
                )
        return views

    def _nearest(self, wanted: dt.date) -> Coverage:
        """The wanted day's view if it is usable; else the nearest clear one, or the clearest."""

        def distance(product: CatalogueItem) -> int:
            return 0 if product.time.date() == wanted else abs((product.day - wanted).days)

        def rank(view: Coverage) -> tuple[object, ...]:
            product = view.product
            if _is_clear(view):
                return 0, _flaws(view), distance(product), product.is_tier_2, -view.clear
            return 1, product.is_drifted, -view.clear, distance(product)

        def is_ideal(view: Coverage) -> bool:
            return _is_clear(view) and not any(_flaws(view))

        own = self._best_by_day(p for p in self._products if not distance(p))
        if own and (best := max(own, key=lambda view: view.clear)).clear >= USABLE:
            if not is_ideal(best):
                self._pass_over(self._broken)
            return best
        views, away = list(own), sorted({distance(p) for p in self._products} - {0})
        for days in (away[:_NEAREST_FIRST], away[_NEAREST_FIRST:]):
            if not any(map(is_ideal, views)):
                views += self._best_by_day(p for p in self._products if distance(p) in days)
        usable = [view for view in views if view.clear >= USABLE]
        if not usable and not any(view.clear for view in own):
            raise self._none_clear_error()
        best = min(usable or own, key=rank)
        reach = distance(best.product)
        if best not in own:
            days_off = (best.product.day - wanted).days
            self.remarks.append(
                note(
                    "another_date",
                    "{reason} This is the {which} scene, of {day}: {days} {unit} {direction}.",
                    reason=self._why_not_that_day(wanted, own),
                    which="nearest clear" if _is_clear(best) else "clearest",
                    day=best.product.day,
                    days=abs(days_off),
                    unit="days" if abs(days_off) > 1 else "day",
                    direction="later" if days_off > 0 else "earlier",
                )
            )
        nearer = [view for view in views if _is_clear(view) and distance(view.product) < reach]
        if worse := [v for v in nearer if _flaws(v).is_drifted or _flaws(v).is_striped]:
            wording = (
                "Landsat 7 is nearer, on {days}, but ranks lower for its empty stripes or "
                "its drifted orbit. Ask for that date to get it."
            )
            self.remarks.append(note("landsat_7_nearer", wording, days=_days(worse)))
        self._pass_over(p for p in self._broken if distance(p) < reach or not is_ideal(best))
        return best

    def _why_not_that_day(self, wanted: dt.date, own: list[Coverage]) -> str:
        if own:
            return f"The scene of {wanted} shows only {_percent(own[0].clear)} of the area clear."
        for product in self._found:
            if wanted in (product.day, product.time.date()):
                if product in self._broken:
                    return f"The scene of {wanted} cannot be had."
                if not product.is_usable:
                    return f"The scene of {wanted} has no thermal band."
        is_recent = wanted > today() - _DELAY
        return f"There is no scene of {wanted}" + (
            " yet: they take up to two weeks to appear." if is_recent else "."
        )


def _days(views: Iterable[Coverage]) -> str:
    return ", ".join(str(view.product.day) for view in views)


def passed_over(day: dt.date, fault: SebappError) -> Remark:
    """The remark on a date whose files the service could not give."""
    return note("date_passed_over", "{day} was passed over. {reason}", day=day, reason=str(fault))


def product_remarks(views: list[Coverage]) -> list[Remark]:
    """Remarks on stripes, a drifted orbit and Tier 2, each with the dates that have it."""
    remarks = []
    if striped := [view for view in views if _flaws(view).is_striped]:
        most = f"{max(view.in_stripes for view in striped) * 100:.0f} %"
        share = f"up to {most}" if len(striped) > 1 else most
        wording = (
            "On {days}, stripes leave {share} of the area empty: Landsat 7's scan-line corrector "
            "failed in 2003."
        )
        remarks.append(note("stripes", wording, days=_days(striped), share=share))
    if drifted := [view for view in views if view.product.is_drifted]:
        wording = (
            "On {days}, Landsat 7 was in its drifted orbit and passed early, when wet "
            "and dry land differ less in temperature. Prefer Landsat 8 or 9."
        )
        remarks.append(note("drifted_orbit", wording, days=_days(drifted)))
    if tier_2 := [view for view in views if view.product.is_tier_2]:
        wording = (
            "On {days}, the product is Tier 2: it may lie over 12 m off its true place. "
            "Check it against your fields' edges."
        )
        remarks.append(note("tier_2", wording, days=_days(tier_2)))
    return remarks


def scene_remarks(view: Coverage) -> list[Remark]:
    """Remarks on one fetched scene: partial coverage, cloud, and the product's own flaws."""
    day, remarks = view.product.day, []
    if _flaws(view).is_partial:
        wording = "No usable scene of {day} covers the whole area: this one covers {share}."
        remarks.append(note("partial_scene", wording, day=day, share=_percent(view.covered)))
    if rows := [row.name for row in view.product.joined]:
        wording = "On {day}, the rest of the area is from the same pass's {products}."
        remarks.append(note("rows_joined", wording, day=day, products=", ".join(rows)))
    if view.cloudless < CLEAR:
        wording = "On {day}, cloud or snow hides {share} of the area."
        remarks.append(note("cloudy_scene", wording, day=day, share=_percent(1 - view.cloudless)))
    return remarks + product_remarks([view])


def with_remedy(fault: BadFile) -> SebappError:
    return SebappError(f"{fault} The fault is the service's: choose another date, or try later.")
