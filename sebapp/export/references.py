"""The works that the layers' declarations cite, as BibTeX."""

import re
from collections.abc import Iterable
from functools import cache
from importlib import resources

from sebapp.io.files.text import fold

_CITATION = re.compile(r"((?:de )?[A-Z][\w-]+)(?: et al\.)? (\d{4}(?:, \d{4})*)")
_ALIASES = {"FAO-56": "Allen 1998", "ASCE-EWRI": "ASCE"}


@cache
def entries() -> dict[str, str]:
    """By key, which is the first author's name and the year."""
    text = resources.files(__package__).joinpath("references.bib").read_text(encoding="utf-8")
    return {
        entry[entry.index("{") + 1 : entry.index(",")]: entry
        for entry in text.strip().split("\n\n")
    }


def keys_in(source: str) -> list[str]:
    """Of the works that a declaration's `source` names.

    >>> keys_in("Jiménez-Muñoz et al. 2009, 2014; de Bruin 1987; FAO-56 eq. 7")
    ['jimenezmunoz2009', 'jimenezmunoz2014', 'debruin1987', 'allen1998']
    """
    for alias, citation in _ALIASES.items():
        source = source.replace(alias, citation)
    return [
        re.sub(r"\W", "", fold(name)) + year
        for name, years in _CITATION.findall(source)
        for year in years.split(", ")
    ]


def bibtex(sources: Iterable[str]) -> str:
    keys = {key for source in sources for key in keys_in(source)}
    return "".join(f"{entry}\n\n" for key, entry in entries().items() if key in keys)
