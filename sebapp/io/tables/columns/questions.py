"""The questions about columns and units, collected so that all are asked at once."""

from collections.abc import Iterable

from sebapp.errors import OptionNeeded
from sebapp.io.tables.columns.values import ColumnValues
from sebapp.io.tables.headers.units import UNIT_CHOICES
from sebapp.io.tables.options import Options, as_text

_HUMIDITIES = ("relative_humidity", "dew_point", "vapour_pressure", "specific_humidity")
_SPARES = ("pressure", "longwave", "reflected_shortwave", "vapour_pressure_deficit")


class OpenQuestions:
    """What reading one table has left open, and its notes."""

    def __init__(self, name: str, options: Options, spares: tuple[str, ...]) -> None:
        self.name, self.options, self.spares = name, options, spares
        self.notes: list[str] = []
        self.questions: list[OptionNeeded] = []

    def _answers(self, option: str, quantity: str, answers: Iterable[str]) -> list[str]:
        """An answer replaces the option, so it must repeat the earlier ones."""
        earlier = {q: given for q, given in self.options.get(option, {}).items() if q != quantity}
        lead = as_text(earlier) + "," if earlier else ""
        return [f"{lead}{quantity}:{answer}" for answer in answers]

    def which_unit(self, source: ColumnValues, cause: str, likeliest: str = "") -> None:
        units = list(dict.fromkeys(filter(None, (likeliest, *UNIT_CHOICES[source.kind]))))
        quantity, hint = source.quantity, f" It is probably {likeliest}." * bool(likeliest)
        choices = self._answers("units", quantity, units)
        self.questions.append(
            OptionNeeded(
                f"{self.name}: {source.name!r} {cause}.{hint} Set units to {quantity}:UNIT, with "
                f"one of {', '.join(units)}; or leave the column out with columns={quantity}:",
                option="units",
                question=f"Which unit is {source.name} in?",
                choices=choices,
                proposal=choices[0] if likeliest else "",
            )
        )

    def which_column(self, sources: list[ColumnValues], cause: str) -> None:
        first, names = sources[0], [source.name for source in sources]
        self.questions.append(
            OptionNeeded(
                f"{self.name}: {cause}. Set columns to {first.quantity}:NAME, with the right "
                f"column's name; or leave {first.label} out with columns={first.quantity}:",
                option="columns",
                question=f"Which column holds the {first.label}?",
                choices=self._answers("columns", first.quantity, [*names, ""]),
            )
        )

    def is_spare(self, source: ColumnValues, present: Iterable[str]) -> bool:
        """Whether the result hardly needs this column, so that a doubt need not stop the file."""
        if source.candidate.is_told or source.candidate.is_unit_told:
            return False
        if source.quantity in (*_SPARES, *self.spares):
            return True
        better = (
            _HUMIDITIES[: _HUMIDITIES.index(q)] if (q := source.quantity) in _HUMIDITIES else ()
        )
        return not set(present).isdisjoint(better)

    def leave_out(self, source: ColumnValues, cause: str) -> None:
        self.notes.append(f"{source.name!r} was not read as {source.label}: {cause}.")

    def settle(self) -> None:
        """Raise the open questions, if there are any."""
        if self.questions:
            raise OptionNeeded.together(self.questions)
