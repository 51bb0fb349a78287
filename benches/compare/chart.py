"""The chart of reading speeds, as SVG: one panel of bars for each file."""

from __future__ import annotations

from html import escape

from measure import Trial
from readers import CHECK, CRATE, LAYER, LIGHTUSD, OPENUSD
from report import rounded

INK, FAINT, PEER = "#1f2328", "#59636e", "#afb8c1"
BARS = [
    (CHECK, "usda check", "#0b5cad"),
    (LAYER, "Layer, arrays kept", "#5ba3e6"),
    (LIGHTUSD, "LightUSD", PEER),
    (CRATE, "openusd crate", PEER),
    (OPENUSD, "OpenUSD", PEER),
]
COLUMNS, MARGIN, TOP = 2, 24, 72
PANEL_WIDTH, PANEL_HEIGHT = 420, 148
LABEL_WIDTH, LONGEST_BAR, BAR_PITCH = 122, 232, 20


def text(x: float, y: float, words: str, style: str = "") -> str:
    shown = "".join(c if c.isprintable() else "?" for c in words)
    return f'<text x="{x:g}" y="{y:g}" {style}>{escape(shown)}</text>'


def panel(trial: Trial, left: int, top: int) -> list[str]:
    bars = [(label, colour, speed) for reader, label, colour in BARS if (speed := trial.speed(reader))]
    fastest = max((speed for _, _, speed in bars), default=1)
    shapes = [
        text(left, top + 14, f"{trial.name[:36]}, {trial.size / 1e6:,.0f} MB", 'font-size="14" font-weight="600"')
    ]
    for row, (label, colour, speed) in enumerate(bars):
        x, y, length = left + LABEL_WIDTH, top + 26 + row * BAR_PITCH, round(max(1, LONGEST_BAR * speed / fastest), 1)
        shapes += [
            text(x - 8, y + 12, label, f'text-anchor="end" fill="{FAINT if colour == PEER else INK}"'),
            f'<rect x="{x}" y="{y}" width="{length}" height="15" fill="{colour}"/>',
            text(x + length + 6, y + 12, rounded(speed)),
        ]
    return shapes


def draw(trials: list[Trial]) -> str:
    width, height = 2 * MARGIN + COLUMNS * PANEL_WIDTH, TOP + -(-len(trials) // COLUMNS) * PANEL_HEIGHT
    caption = "Blue is usda-stream. usda check converts every number and keeps none; the others keep what they read."
    shapes = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" '
        f'role="img" font-family="Helvetica, Arial, sans-serif" font-size="12" fill="{INK}">',
        "<title>Speed of reading USDA, in megabytes a second</title>",
        # Pages may be dark, and the text is not.
        f'<rect width="{width}" height="{height}" rx="6" fill="#ffffff"/>',
        text(MARGIN, 32, "Reading USDA, in MB/s on all cores (longer is faster)", 'font-size="17" font-weight="600"'),
        text(MARGIN, 52, f"{caption} Each panel has its own scale.", f'fill="{FAINT}"'),
    ]
    for index, trial in enumerate(trials):
        shapes += panel(trial, MARGIN + index % COLUMNS * PANEL_WIDTH, TOP + index // COLUMNS * PANEL_HEIGHT)
    return "\n".join([*shapes, "</svg>\n"])
