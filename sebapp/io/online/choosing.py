"""Which of the catalogue's products to take for a date or a span, and what to say of that."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from functools import partial
from itertools import groupby

from sebapp.errors import SebappError
from sebapp.io.online import landsat
from sebapp.io.online.client import Client
from sebapp.io.online.landsat import Product, View
from sebapp.io.online.parallel import alone, sound, together
from sebapp.io.online.request import Request, today
from sebapp.io.online.signing import BadFile
from sebapp.progress import Progress, part

WHOLE = 0.99
"""The share of the area that counts as all of it."""
CLEAR = 0.8
"""Of a scene that stands in for another day's."""
USABLE = 0.2
"""Of the area, below which a date is not worth fetching."""
MAX_DATES = 100
_NEAREST_FIRST = 4  # days looked at before all the others are
_DELAY = dt.timedelta(14)  # until a scene is in the catalogue


def _percent(share: float) -> str:
    return f"{int(share * 100 + 1e-6)} %"


class Survey:
    """The usable products over an area. `notes` gathers what a user should hear."""

    def __init__(self, client: Client, request: Request, progress: Progress) -> None:
        area, self.notes = alone(partial(request.locate, client), part(progress, 0, 0.1))
        dates = request.dates
        self._client, self._area, self._dates = client, area, dates
        self._progress = part(progress, 0.3, 1)
        self._broken: dict[Product, BadFile] = {}
        self._found = alone(partial(landsat.search, client, area, dates), part(progress, 0.1, 0.3))
        self._products = [product for product in self._found if product.is_usable]
        if not self._products:
            raise self._nothing(len(self._found))

    def _nothing(self, without_thermal: int = 0) -> SebappError:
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

    def _best_by_day(self, products: Iterable[Product]) -> list[View]:
        """Neighbouring rows overlap, so a day may have several."""
        tasks = {product: partial(landsat.look_at, self._client, product) for product in products}
        views = []
        for product, found in together(tasks, self._progress).items():
            if isinstance(found, BadFile):
                self._broken[product] = found
            elif sound(found).covered:
                views.append(sound(found))

        def merit(view: View) -> tuple[object, ...]:
            is_whole, product = view.covered >= WHOLE, view.product
            return view.clear >= USABLE, is_whole, view.clear, "_T1" in product.name, product.name

        by_day = groupby(sorted(views, key=lambda v: v.product.day), lambda v: v.product.day)
        return [max(same_day, key=merit) for _, same_day in by_day]

    def _none_clear(self) -> SebappError:
        if self._broken:
            return with_remedy(next(iter(self._broken.values())))
        return SebappError(
            f"No Landsat scene {self._dates} shows {_percent(USABLE)} of the area round "
            f"{self._area} free of cloud and snow. Try another season."
        )

    def every_day(self) -> list[View]:
        """The best view of each day, in order."""
        if len(days := {product.day for product in self._products}) > MAX_DATES:
            raise SebappError(
                f"There are scenes on {len(days)} days {self._dates}, over the limit of "
                f"{MAX_DATES}. Give a shorter span."
            )
        views = self._best_by_day(self._products)
        if not views:
            raise self._none_clear() if self._broken else self._nothing()
        self.notes += [f"{p.day} was passed over. {fault}" for p, fault in self._broken.items()]
        if lacking := len(self._found) - len(self._products):
            self.notes.append(f"Products with no thermal band were passed over: {lacking}.")
        return views

    def chosen(self) -> list[View]:
        """What to fetch."""
        if self._dates.wanted:
            views = [self._nearest(self._dates.wanted)]
        else:
            every = self.every_day()
            if not (views := [view for view in every if view.clear >= USABLE]):
                raise self._none_clear()
            if cloudy := ", ".join(str(view.product.day) for view in every if view not in views):
                self.notes.append(f"Left out, with under {_percent(USABLE)} clear: {cloudy}.")
        return views

    def _nearest(self, wanted: dt.date) -> View:
        def distance(product: Product) -> int:
            return 0 if product.time.date() == wanted else abs((product.day - wanted).days)

        def rank(view: View) -> tuple[object, ...]:
            is_clear = view.cloudless >= CLEAR and view.clear >= USABLE
            is_partial = view.covered < WHOLE
            if is_clear:
                return 0, is_partial, distance(view.product), -view.clear
            return 1, False, -view.clear, distance(view.product)

        own = self._best_by_day(p for p in self._products if not distance(p))
        if own and (best := max(own, key=lambda view: view.clear)).clear >= USABLE:
            return best
        views, away = list(own), sorted({distance(p) for p in self._products} - {0})
        for days in (away[:_NEAREST_FIRST], away[_NEAREST_FIRST:]):
            if not any(rank(view)[:2] == (0, False) for view in views):
                views += self._best_by_day(p for p in self._products if distance(p) in days)
        usable = [view for view in views if view.clear >= USABLE]
        if not usable and not any(view.clear for view in own):
            raise self._none_clear()
        best = min(usable or own, key=rank)
        if best not in own:
            which = "clearest" if rank(best)[0] else "nearest clear"
            days_off = (best.product.day - wanted).days
            self.notes.append(
                f"{self._why_not(wanted, own)} This is the {which} scene, of {best.product.day}: "
                f"{abs(days_off)} day{'s' * (abs(days_off) > 1)} "
                f"{'later' if days_off > 0 else 'earlier'}."
            )
        return best

    def _why_not(self, wanted: dt.date, own: list[View]) -> str:
        if own:
            return f"The scene of {wanted} shows only {_percent(own[0].clear)} of the area clear."
        for product in self._found:
            if wanted in (product.day, product.time.date()):
                if product in self._broken:
                    return f"The scene of {wanted} cannot be had. {self._broken[product]}"
                if not product.is_usable:
                    return f"The scene of {wanted} has no thermal band."
        is_recent = wanted > today() - _DELAY
        return f"There is no scene of {wanted}" + (
            " yet: they take up to two weeks to appear." if is_recent else "."
        )


def cautions(view: View) -> list[str]:
    day = view.product.day
    found = {
        f"No usable scene of {day} covers the whole area: this one covers "
        f"{_percent(view.covered)}.": view.covered < WHOLE,
        f"On {day}, cloud or snow hides {_percent(1 - view.cloudless)} of the area.": (
            view.cloudless < CLEAR
        ),
    }
    return [note for note, holds in found.items() if holds]


def with_remedy(fault: BadFile) -> SebappError:
    return SebappError(f"{fault} The fault is the service's: choose another date, or try later.")
