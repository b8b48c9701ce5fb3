"""The reference table: the three programs that Truffle Nix publishes, on all six contestants."""

from __future__ import annotations

from contestants import (
    CONTESTANTS,
    GRAALJS,
    GRAALPY,
    TRUFFLE_NIX,
    Program,
    Results,
    build_harness,
    in_rounds,
)
from measure import OUTPUT, Table

# With this limit on each warm-up, even a single round on a busy machine ends in time.
PROGRAMS = [
    Program("fibonacci", 6765, warm_up_limit=45),
    Program("closure", 6765, warm_up_limit=45),
    Program("quicksort", 1125515880, "sort", "sort-without-let", warm_up_limit=45),
]
_ROUNDS = 4
_SECONDS = 16 * 60  # The rest of twenty minutes is for building nixpoly.

# The targets are nixpoly's time under the JIT as a multiple of the other's, at most.
_OF_TRUFFLE_NIX = 0.8
_OF_GRAALJS = {"fibonacci": 1.05, "closure": 0.29, "quicksort": 0.7}

_NOTE = (
    "Truffle Nix evaluates arguments strictly and checks no overflow, whereas nixpoly and C++ Nix "
    "are lazy and check every operation."
)
_COLOURS = ("#999999", "#e6b422", "#c8553d", "#1f5fa8", "#7ebae4", "#444444")


def measure() -> list[Table]:
    build_harness()
    results = in_rounds(PROGRAMS, CONTESTANTS, _ROUNDS, _SECONDS)
    _plot(results)
    names, header = [program.name for program in PROGRAMS], ["Program", *CONTESTANTS]
    times = [results.row(name, list(CONTESTANTS)) for name in names]
    ratios = [_ratios(results, name) for name in names]
    spreads = [[name, *(_spread(results, name, each) for each in CONTESTANTS)] for name in names]
    return [
        Table("µs a call", header, times, results.samples, f"{_NOTE} {results.notes()}"),
        Table(f"{GRAALPY}, as a multiple of", ["Program", TRUFFLE_NIX, GRAALJS], ratios, None),
        Table("The slowest process, as a multiple of the quickest", header, spreads, None),
    ]


def _ratios(results: Results, program: str) -> list[str]:
    limits = {TRUFFLE_NIX: _OF_TRUFFLE_NIX, GRAALJS: _OF_GRAALJS[program]}
    return [program, *(results.ratio(program, GRAALPY, *each) for each in limits.items())]


def _spread(results: Results, program: str, contestant: str) -> str:
    figures = results.figures(program, contestant)
    return f"{max(figures) / min(figures):.1f} of {len(figures)}" if figures else ""


def _plot(results: Results) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 2.6), layout="constrained")
    panels = figure.subplots(1, len(PROGRAMS), sharex=True, sharey=True)
    for axes, program in zip(panels, PROGRAMS, strict=True):
        times = [results.time(program.name, each) or 0 for each in CONTESTANTS]
        bars = axes.barh(list(CONTESTANTS), times, color=_COLOURS, log=True)
        axes.bar_label(bars, results.row(program.name, list(CONTESTANTS))[1:], padding=3)
        axes.set(title=program.name, xmargin=0.32)
    panels[0].invert_yaxis()
    figure.supxlabel("µs a call, on a logarithmic scale (less is better)", fontsize="medium")
    figure.savefig(OUTPUT / "table.png", dpi=110)
