"""Bar charts as SVG."""

from html import escape

from figures import Figure, show

COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"]  # Okabe and Ito's, for colour blindness.
LETTER_WIDTH = 6.6
LINE_HEIGHT = 18
BAR_HEIGHT = 12
BAR_ROOM = 380


def text(x: float, y: float, content: str, anchor: str = "start", size: int = 12) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" font-size="{size}">{escape(content)}</text>'


def box(x: float, y: float, width: float, colour: str) -> str:
    return f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{BAR_HEIGHT - 1}" fill="{colour}"/>'


def bar_chart(figures: list[Figure]) -> str:
    """Figures of one column: a group of bars for each row, and a colour for each table."""
    rows = list(dict.fromkeys(figure.row for figure in figures))
    series = list(dict.fromkeys(figure.table for figure in figures))
    colour = {name: COLOURS[index % len(COLOURS)] for index, name in enumerate(series)}
    left = 20 + LETTER_WIDTH * max(map(len, rows))
    scale = BAR_ROOM / (max(figure.value for figure in figures) or 1)

    parts = [text(left, LINE_HEIGHT, figures[0].column, size=14)]
    y = 1.6 * LINE_HEIGHT
    for name in series:
        parts += [box(left, y, BAR_HEIGHT, colour[name]), text(left + LINE_HEIGHT, y + 10, name)]
        y += LINE_HEIGHT
    top = y = y + 6
    for row in rows:
        bars = [figure for figure in figures if figure.row == row]
        parts.append(text(left - 8, y + BAR_HEIGHT * len(bars) / 2 + 4, row, "end"))
        for figure in bars:
            parts += [box(left, y, scale * figure.value, colour[figure.table]),
                      text(left + scale * figure.value + 5, y + 9.5, show(figure.value, figure.unit), size=10)]
            y += BAR_HEIGHT
        y += 8
    parts.append(f'<path d="M{left:.1f} {top - 4:.1f}V{y - 4:.1f}" stroke="#444"/>')
    size = f'width="{left + BAR_ROOM + 90:.0f}" height="{y + 6:.0f}"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif">',
                      f'<rect {size} fill="white"/>', *parts, "</svg>\n"])
