"""Markdown tables."""


def cell(value: object, digits: int = 2, sign: str = "") -> str:
    if not isinstance(value, float):
        return str(value)
    return "none" if value != value else f"{value:{sign}z.{digits}f}".replace("-", "−")


def show(title: str, headings: list[str], rows: list[list[object]]) -> None:
    print(f"\n### {title}\n")
    for row in (headings, ["---"] * len(headings), *rows):
        print("|", " | ".join(map(cell, row)), "|")
