"""The figures as Markdown tables."""

from __future__ import annotations

import re
import textwrap

from measure import COLD, COMPOSE, EXPORT_PLY, GZIP, LARGE, OPEN_BINARY, PIPE, READ, READ_BINARY, ZSTANDARD, Trial
from readers import (
    CEILING,
    CHECK,
    COPIED,
    CRATE,
    DECODER,
    EXPORT,
    LAYER,
    LENT,
    LIGHTUSD,
    OPENUSD,
    PIPED,
    PLAIN_READ,
    STAGE,
    TREE,
    alone,
)

NONE = "-"


def escaped(text: str) -> str:
    """A file's name or a reader's message, made harmless to a table and to a terminal."""
    return re.sub(r"([|<>\[\]*`\\])", r"\\\1", "".join(c if c.isprintable() else "?" for c in text))


def table(heading: str, columns: list[str], rows: list[list[str]]) -> str:
    if not rows:
        return ""
    widths = [max(3, *map(len, column)) for column in zip(columns, *rows, strict=True)]
    rule = ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])]
    lines = [[first.ljust(widths[0]), *map(str.rjust, others, widths[1:])] for first, *others in (columns, rule, *rows)]
    return f"### {heading}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines) + "\n"


def rounded(figure: float) -> str:
    """Two significant digits. Runs on a shared machine differ in the second already."""
    figure = float(f"{figure:.2g}")
    return f"{figure:,.0f}" if figure >= 10 else f"{figure:#.2g}"


def speed(trial: Trial, reader: str) -> str:
    series = trial.finished(reader)
    return f"{rounded(trial.size / 1e6 / series.median)} ({series.spread:.0%})" if series else NONE


def duration(trial: Trial, reader: str) -> str:
    series = trial.finished(reader)
    return f"{rounded(series.median)} ({series.spread:.0%})" if series else NONE


def peak(trial: Trial, reader: str) -> str:
    series = trial.finished(reader)
    return f"{series.peak / 1e6:,.0f}" if series else NONE


def times(ratio: float | None) -> str:
    return f"{rounded(ratio)}x" if ratio else NONE


def ratios(trials: list[Trial]) -> str:
    contests = {
        "check": (CHECK, OPENUSD, LIGHTUSD),
        "Layer": (LAYER, OPENUSD, LIGHTUSD),
        "check, one thread": (alone(CHECK), OPENUSD, alone(LIGHTUSD)),
        "Layer, one thread": (alone(LAYER), OPENUSD, alone(LIGHTUSD)),
        "check, to the crate": (CHECK, CRATE),
        "Layer, to the crate": (LAYER, CRATE),
    }
    rows = [[escaped(it.name), *(times(it.ratio(*readers)) for readers in contests.values())] for it in trials]
    heading = "Speed relative to the faster of OpenUSD and LightUSD, and to the `openusd` crate"
    return table(heading, ["File", *contests], rows)


def speeds(heading: str, trials: list[Trial], threaded: bool) -> str:
    columns = [CEILING, CHECK, LAYER, LIGHTUSD, CRATE, OPENUSD]
    readers = [name if threaded or name in (CRATE, OPENUSD) else alone(name) for name in columns]
    rows = [[escaped(trial.name), *(speed(trial, reader) for reader in readers)] for trial in trials]
    return table(f"{heading}, in MB/s (spread)", ["File", *columns], rows)


def gains(trials: list[Trial]) -> str:
    rows = [[escaped(it.name), *(times(it.ratio(reader, alone(reader))) for reader in (CHECK, LAYER))] for it in trials]
    return table("All threads, relative to one", ["File", CHECK, LAYER], rows)


def cold(trials: list[Trial]) -> str:
    readers = [PLAIN_READ, CHECK, LIGHTUSD]
    rows = [
        [escaped(it.name), *(speed(it, reader) for reader in readers), times(it.ratio(CHECK, LIGHTUSD))]
        for it in trials
    ]
    return table("With a cold cache, in MB/s (spread)", ["File", *readers, "check, to LightUSD"], rows)


def large(trials: list[Trial]) -> str:
    readers = [CHECK, alone(CHECK)]
    rows = [
        [escaped(it.name), f"{it.size / 1e6:,.0f}", *(cell(it, reader) for cell in (speed, peak) for reader in readers)]
        for it in trials
    ]
    columns = ["File", "MB", "MB/s (spread)", "On one thread", "Peak memory, MB", "On one thread"]
    return table("`usda check` at ten times the size", columns, rows)


def memory(trials: list[Trial]) -> str:
    readers = [CHECK, alone(CHECK), LAYER, alone(LAYER), LIGHTUSD, CRATE, OPENUSD]
    rows = [[escaped(it.name), f"{it.size / 1e6:,.1f}", *(peak(it, reader) for reader in readers)] for it in trials]
    return table("Peak memory, in MB", ["File", "Size", *readers], rows)


def against_opening(heading: str, trials: list[Trial], ours: str) -> str:
    columns = ["File", f"{ours}, s (spread)", "OpenUSD, s (spread)", "Times as fast", f"{ours}, MB", "OpenUSD, MB"]
    rows = []
    for trial in trials:
        durations, peaks = ([cell(trial, reader) for reader in (ours, OPENUSD)] for cell in (duration, peak))
        rows.append([escaped(trial.name), *durations, times(trial.ratio(ours, OPENUSD)), *peaks])
    return table(f"{heading}, against OpenUSD's `Stage.Open` alone", columns, rows)


def binary(heading: str, trials: list[Trial], ours: list[str]) -> str:
    def cell(trial: Trial, reader: str) -> str:
        series = trial.finished(reader)
        return f"{rounded(series.median * 1000)} ({series.spread:.0%}), {peak(trial, reader)} MB" if series else NONE

    readers = [*ours, OPENUSD, LIGHTUSD, CRATE]
    rows = [
        [escaped(it.name), f"{it.size / 1e6:,.1f}", *(cell(it, reader) for reader in readers)]
        + [times(it.ratio(reader, OPENUSD)) for reader in ours]
        for it in trials
    ]
    columns = ["File", "MB", *readers, *(f"{reader}, to OpenUSD" for reader in ours)]
    return table(f"{heading}, in ms (spread) and peak memory", columns, rows)


def milliseconds(trial: Trial, reader: str) -> str:
    series = trial.finished(reader)
    return f"{rounded(series.median * 1000)} ({series.spread:.0%})" if series else NONE


def as_long(trial: Trial, reader: str, *peers: str) -> str:
    """How many times as long `reader` takes as the fastest of `peers`."""
    ratio = trial.ratio(reader, *peers)
    return f"{rounded(1 / ratio)}x" if ratio else NONE


def pipes(trials: list[Trial]) -> str:
    mapped = alone(CHECK)
    rows = [
        [
            escaped(it.name),
            milliseconds(it, mapped),
            milliseconds(it, PIPED),
            as_long(it, PIPED, mapped),
            peak(it, PIPED),
        ]
        for it in trials
    ]
    columns = ["File", "Mapped, one thread", "Through a pipe", "Times as long", "Peak through a pipe, MB"]
    return table("`usda check` through a pipe, in ms (spread)", columns, rows)


def compressed(heading: str, trials: list[Trial]) -> str:
    unpackers = [reader for trial in trials[:1] for reader in trial.series if reader != CHECK]
    rows = []
    for trial in trials:
        durations = [milliseconds(trial, reader) for reader in (CHECK, *unpackers)]
        rows.append(
            [escaped(trial.name), *durations, as_long(trial, CHECK, *unpackers), as_long(trial, CHECK, DECODER)]
        )
    columns = ["File", CHECK, *unpackers, "Times the fastest", "Times our decoder"]
    return table(f"`usda check` on {heading}, against only unpacking, in ms (spread)", columns, rows)


def dissenters(trial: Trial) -> list[str]:
    """The readers whose numbers are not OpenUSD's or, without it, not those of the first reader."""
    digests = {reader: series.digest for reader, series in trial.series.items() if series.digest}
    expected = digests.get(OPENUSD) or next(iter(digests.values()), None)
    return [reader for reader, digest in digests.items() if digest != expected]


def is_sound(trial: Trial) -> bool:
    """Whether this crate finished, and read the right numbers."""
    faulty = {*dissenters(trial), *(reader for reader, series in trial.series.items() if series.failure)}
    return faulty <= {OPENUSD, LIGHTUSD, alone(LIGHTUSD), CRATE}


def remarks(trials: list[Trial]) -> str:
    lines = []
    for trial in trials:
        name = escaped(trial.name)
        lines += [f"- {reader} read other numbers from {name}.\n" for reader in dissenters(trial)]
        failures = [(reader, series.failure) for reader, series in trial.series.items() if series.failure]
        lines += [f"- {reader} failed to {trial.job} {name}: {escaped(why)}\n" for reader, why in failures]
    compared = any(series.digest for trial in trials for series in trial.series.values())
    return "".join(lines) or ("Every reader read the same numbers.\n" if compared else "")


def tables(setting: str, trials: list[Trial]) -> str:
    read, composed, exported = ([it for it in trials if it.job == job] for job in (READ, COMPOSE, EXPORT_PLY))
    parts = [
        textwrap.fill(setting, 100) + "\n\n",
        ratios(read),
        speeds("All threads", read, threaded=True),
        speeds("One thread", read, threaded=False),
        gains(read),
        cold([it for it in trials if it.job == COLD]),
        memory(read),
        large([it for it in trials if it.job == LARGE]),
        against_opening("Opening and traversing a stage", composed, STAGE),
        against_opening("Exporting to PLY", exported, EXPORT),
        binary("Opening a crate file as a stage", [it for it in trials if it.job == OPEN_BINARY], [TREE]),
        binary("Getting every array of a crate file", [it for it in trials if it.job == READ_BINARY], [LENT, COPIED]),
        pipes([it for it in trials if it.job == PIPE]),
        compressed("gzip", [it for it in trials if it.job == GZIP]),
        compressed("Zstandard", [it for it in trials if it.job == ZSTANDARD]),
        remarks(trials),
    ]
    return "".join(parts)
