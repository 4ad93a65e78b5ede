"""What the suite measures, and how it is saved."""

import json
import math
import statistics
from dataclasses import asdict, dataclass, field, replace
from itertools import cycle, islice
from pathlib import Path
from typing import Any

FORMAT = 1
COMPARISONS = "comparison"


@dataclass(frozen=True)
class Target:
    bound: float
    at_least: bool

    def is_met_by(self, value: float) -> bool:
        return value >= self.bound if self.at_least else value <= self.bound


def at_least(bound: float) -> Target:
    return Target(bound, True)


def at_most(bound: float) -> Target:
    return Target(bound, False)


@dataclass(frozen=True)
class Figure:
    """One number of a table, with a sample for each repetition."""

    table: str
    row: str
    column: str
    unit: str
    samples: list[float]
    target: Target | None = None
    exact: bool = False  # A count or an error: it has no noise.

    @property
    def key(self) -> tuple[str, str, str]:
        return self.table, self.row, self.column

    @property
    def value(self) -> float:
        return statistics.median(self.samples)

    @property
    def missed(self) -> bool:
        return self.target is not None and not self.target.is_met_by(self.value)


def goal(work: str, unit: str, samples: list[float], target: Target, exact: bool = False) -> Figure:
    """A row of a section's table of comparisons."""
    return Figure(COMPARISONS, work, "measured", unit, samples, target, exact)


def ratios(above: list[float], below: list[float]) -> list[float]:
    """Repetition by repetition; the shorter list is used again."""
    return [a / b for a, b in islice(zip(cycle(above), cycle(below)), max(len(above), len(below)))]


def with_unit(digits: str, unit: str) -> str:
    return digits + unit if unit in ("", "%", "×") else f"{digits} {unit}"


def show(value: float, unit: str) -> str:
    """Three digits, and an exponent only for what is very small."""
    if value == 0 or not math.isfinite(value):
        digits = f"{value:g}"
    elif abs(value) < 1e-3:
        digits = f"{value:.1e}"
    else:
        decimals = 0 if value == round(value) else max(0, 2 - math.floor(math.log10(abs(value))))
        digits = f"{value:,.{decimals}f}"
    return with_unit(digits, unit)


@dataclass(frozen=True)
class Record:
    """One run of the suite."""

    command: str
    hardware: str
    version: str
    sections: dict[str, list[Figure]] = field(default_factory=dict)

    def save(self, path: Path) -> None:
        write_whole(path, json.dumps({"format": FORMAT, **asdict(self)}, indent=1) + "\n")

    @staticmethod
    def load(path: Path) -> "Record":
        try:
            saved = json.loads(path.read_text(encoding="utf-8"))
            if saved["format"] != FORMAT:
                raise ValueError(f"its format is {saved['format']}, not {FORMAT}")
            sections = {name: list(map(load_figure, figures)) for name, figures in saved["sections"].items()}
            return Record(saved["command"], saved["hardware"], saved["version"], sections)
        except (KeyError, TypeError, ValueError) as problem:
            raise ValueError(f"{path} is not a saved run of the suite ({problem!r})") from problem


def load_figure(saved: dict[str, Any]) -> Figure:
    return replace(Figure(**saved), target=Target(**saved["target"]) if saved["target"] else None)


def write_whole(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(path.name + ".partial")
    partial.write_text(text, encoding="utf-8")
    partial.replace(path)
