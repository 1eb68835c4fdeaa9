"""Draws how far composed music lay from a corpus, feature by feature, before training and after."""

from collections.abc import Mapping
from xml.sax.saxutils import escape

_ROW, _LABELS, _WIDTH, _TOP = 16, 230, 420, 64
_BEFORE, _AFTER = "#b0b7c0", "#1f6fb2"


def plot(before: Mapping[str, float], after: Mapping[str, float]) -> str:
    """An SVG picture."""
    names = [name for name in after if name in before]
    most = max([0.1, *before.values(), *after.values()])
    height = _TOP + _ROW * len(names) + 10
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_LABELS + _WIDTH + 30}" height="{height}"'
        ' font-family="sans-serif" font-size="11"><rect width="100%" height="100%" fill="white"/>',
        '<text x="10" y="20" font-size="14">Composed patterns that differ from the corpus</text>',
    ]
    for x, colour, word in ((10, _BEFORE, "before"), (80, _AFTER, "after")):
        parts.append(f'<rect x="{x}" y="32" width="10" height="10" fill="{colour}"/>')
        parts.append(f'<text x="{x + 14}" y="41">{word}</text>')
    for tenth in range(int(most * 10) + 1):
        left = _LABELS + _WIDTH * tenth / 10 / most
        parts.append(f'<path d="M{left:.0f} {_TOP - 4}V{height - 10}" stroke="#ddd"/>')
        parts.append(
            f'<text x="{left:.0f}" y="{_TOP - 8}" text-anchor="middle">{tenth * 10}%</text>'
        )
    for row, name in enumerate(names):
        y = _TOP + row * _ROW
        parts.append(
            f'<text x="{_LABELS - 6}" y="{y + 10}" text-anchor="end">{escape(name)}</text>'
        )
        for down, colour, share in ((0, _BEFORE, before[name]), (6, _AFTER, after[name])):
            size = f'width="{_WIDTH * share / most:.1f}" height="6"'
            parts.append(f'<rect x="{_LABELS}" y="{y + down}" {size} fill="{colour}"/>')
    return "\n".join([*parts, "</svg>\n"])
