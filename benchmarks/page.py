"""Rewrites the marked sections of docs/performance.md."""

import re
from pathlib import Path

from figures import COMPARISONS, Figure, Record, Target, show, with_unit, write_whole
from plots import bar_chart


def markdown_table(header: list[str], rows: list[list[str]]) -> str:
    def line(cells: list[str]) -> str:
        return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"

    return "\n".join([line(header), "|---" * len(header) + "|", *map(line, rows)])


def describe_target(target: Target, unit: str) -> str:
    return ("at least " if target.at_least else "at most ") + with_unit(f"{target.bound:g}", unit)


def verdicts(figures: list[Figure]) -> str:
    """For whoever runs the suite; the page has no targets."""
    return "\n".join(f"{'MISSED' if figure.missed else 'met':6}  {figure.row}: {show(figure.value, figure.unit)}, "
                     f"{describe_target(figure.target, figure.unit)}" for figure in figures if figure.target)


def plain_table(title: str, figures: list[Figure]) -> str:
    cells = {(figure.row, figure.column): show(figure.value, figure.unit) for figure in figures}
    rows = dict.fromkeys(figure.row for figure in figures)
    columns = dict.fromkeys(figure.column for figure in figures)
    return markdown_table([title, *columns], [[row, *(cells.get((row, column), "") for column in columns)]
                                              for row in rows])


def tables(figures: list[Figure]) -> str:
    """In the order of their first figures, but with the comparisons last."""
    titles = sorted(dict.fromkeys(figure.table for figure in figures), key=lambda title: title == COMPARISONS)
    return "\n\n".join(plain_table(title, [figure for figure in figures if figure.table == title]) for title in titles)


def replace_section(page: str, name: str, content: str) -> str:
    """A section that the page does not mark yet is added at its end."""
    begin, end = f"<!-- begin {name} -->", f"<!-- end {name} -->"
    if begin not in page and end not in page:
        page += f"\n## {name.capitalize()}\n\n{begin}\n{end}\n"
    marked = re.compile(f"{re.escape(begin)}.*?{re.escape(end)}", re.DOTALL)
    page, count = marked.subn(lambda _: f"{begin}\n{content}\n{end}", page)
    if count != 1:
        raise ValueError(f"the page needs one '{begin}' and one '{end}' after it")
    return page


def write_section(path: Path, record: Record, name: str, plotted_column: str | None) -> None:
    figures = record.sections[name]
    parts = [tables(figures)]
    bars = [figure for figure in figures if figure.column == plotted_column]
    if bars:
        picture = f"images/performance-{name}.svg"
        write_whole(path.parent / picture, bar_chart(bars))
        parts.append(f"![{name}: {plotted_column}]({picture})")
    parts.append(f"Measured with `{record.command}` (polyvem {record.version}) on {record.hardware}.")
    write_whole(path, replace_section(path.read_text(encoding="utf-8"), name, "\n\n".join(parts)))
