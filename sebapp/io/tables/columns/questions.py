"""The questions about columns and units, collected so that all are asked at once."""

from collections.abc import Iterable

from sebapp.errors import OptionNeeded
from sebapp.io.tables.columns.values import ColumnValues
from sebapp.io.tables.headers.units import UNIT_CHOICES
from sebapp.io.tables.options import Options, as_text
from sebapp.io.tables.parse.ambiguity import ChoiceNeeded
from sebapp.remarks import Remark, note

_HUMIDITIES = ("relative_humidity", "dew_point", "vapour_pressure", "specific_humidity")
_DISPENSABLE = (
    "pressure",
    "longwave",
    "reflected_shortwave",
    "vapour_pressure_deficit",
    "sunshine_hours",
)


class ReadingLog:
    """The remarks and the open questions that reading one table gathers."""

    def __init__(self, name: str, options: Options, dispensable: tuple[str, ...]) -> None:
        self.name, self.options, self.dispensable = name, options, dispensable
        self.remarks: list[Remark] = []
        self.questions: list[OptionNeeded] = []

    def _prefix(self, option: str, quantity: str) -> str:
        """How each answer starts. An answer replaces the option, so it repeats the earlier ones."""
        earlier = {q: given for q, given in self.options.get(option, {}).items() if q != quantity}
        return f"{as_text(earlier)},{quantity}:" if earlier else f"{quantity}:"

    def ask_unit(self, source: ColumnValues, cause: str, likeliest: str = "") -> None:
        units = list(dict.fromkeys(filter(None, (likeliest, *UNIT_CHOICES[source.kind]))))
        quantity, prefix = source.quantity, self._prefix("units", source.quantity)
        hint = f" It is probably {likeliest}." if likeliest else ""
        self.questions.append(
            ChoiceNeeded(
                f"{self.name}: {source.name!r} {cause}.{hint}",
                f"Set units to {quantity}:UNIT, with one of {', '.join(units)}; or leave the "
                f"column out with columns={quantity}:",
                option="units",
                question=f"Which unit is {source.name} in?",
                choices=[prefix + unit for unit in units],
                proposal=prefix + likeliest if likeliest else "",
                prefix=prefix,
            )
        )

    def ask_column(self, sources: list[ColumnValues], cause: str) -> None:
        first, names = sources[0], [source.name for source in sources]
        prefix = self._prefix("columns", first.quantity)
        self.questions.append(
            ChoiceNeeded(
                f"{self.name}: {cause}.",
                f"Set columns to {first.quantity}:NAME, with the right column's name; or leave "
                f"{first.label} out with columns={first.quantity}:",
                option="columns",
                question=f"Which column holds the {first.label}?",
                choices=[prefix + name for name in (*names, "")],
                prefix=prefix,
            )
        )

    def is_dispensable(self, source: ColumnValues, present: Iterable[str]) -> bool:
        """Whether the result hardly needs this column, so that it is left out without asking.

        So is one that only its letters suggest.
        """
        if source.candidate.is_user_column or source.candidate.is_user_unit:
            return False
        if source.quantity in (*_DISPENSABLE, *self.dispensable) or source.candidate.is_by_letters:
            return True
        better = (
            _HUMIDITIES[: _HUMIDITIES.index(q)] if (q := source.quantity) in _HUMIDITIES else ()
        )
        return not set(present).isdisjoint(better)

    def leave_out(self, source: ColumnValues, cause: str) -> None:
        self.remarks.append(
            note(
                "column_left_out",
                "{column!r} was not read as {label}: {cause}.",
                column=source.name,
                label=source.label,
                cause=cause,
            )
        )

    def raise_questions(self) -> None:
        if self.questions:
            raise OptionNeeded.together(self.questions)
