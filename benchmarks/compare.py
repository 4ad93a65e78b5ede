"""What changed between two saved runs, beyond the noise of their repetitions."""

import math
import statistics

from figures import Figure, Record, show

# Repetitions that follow each other agree better than runs on different days do.
LEAST_CHANGE = 0.05
# Assumed of a figure that was measured only once.
UNKNOWN_SPREAD = 0.10
STANDARD_ERRORS = 3


def relative_error(figure: Figure) -> float:
    count = len(figure.samples)
    if count < 2 or figure.value == 0:
        return UNKNOWN_SPREAD
    return statistics.stdev(figure.samples) / abs(figure.value) / math.sqrt(count)


def has_changed(before: Figure, after: Figure) -> bool:
    if before.exact or before.value <= 0 or after.value <= 0:
        return not math.isclose(before.value, after.value, rel_tol=1e-3, abs_tol=1e-12)
    noise = STANDARD_ERRORS * math.hypot(relative_error(before), relative_error(after))
    return abs(math.log(after.value / before.value)) > max(LEAST_CHANGE, noise)


def describe_change(before: Figure, after: Figure) -> str:
    text = f"{show(before.value, before.unit)} -> {show(after.value, after.unit)}"
    if before.value != 0:
        text += f" ({after.value / before.value - 1:+.0%})"
    if before.missed != after.missed:
        text += ", target now missed" if after.missed else ", target now met"
    return text


def compare(before: Record, after: Record) -> str:
    def by_name(record: Record) -> dict[tuple[str, ...], Figure]:
        return {(name, *figure.key): figure for name, figures in record.sections.items() for figure in figures}

    old, new = by_name(before), by_name(after)
    common = [name for name in old if name in new]
    changed = [name for name in common if has_changed(old[name], new[name])]
    lines = [f"{' / '.join(name)}: {describe_change(old[name], new[name])}" for name in changed]
    lines.append(f"{len(changed)} of {len(common)} figures changed beyond the noise")
    if len(old) + len(new) > 2 * len(common):
        lines.append(f"{len(old) - len(common)} are only in the first run, {len(new) - len(common)} only in the second")
    if before.hardware != after.hardware:
        lines.append(f"the hardware differs: {before.hardware} against {after.hardware}")
    return "\n".join(lines)
