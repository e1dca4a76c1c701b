"""SEC-DED encoders and decoders against the peers."""

import csv
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

from benchmarks import baselines
from benchmarks.measuring import (
    FLOW_FOR,
    FOLDER,
    Source,
    in_parallel,
    markdown,
    measured,
    on_cells,
    ours,
)
from blockcoder.model.catalog import named
from blockcoder.model.channel.reliability import error_shares
from blockcoder.model.families.hsiao import hsiao
from blockcoder.model.selection.by_size import choose

WIDTHS = (16, 32, 64, 128)
OPENTITAN_WIDTHS = (16, 32, 64)
# These have no recorded peer.
OTHER_WIDTHS = (45, 300)
PARTS = {
    "encoder": "encoder",
    "decoder-fast": "decoder, fast flags",
    "decoder-exact": "decoder, exact flags",
}
FIGURES = {
    "lut4": "LUT4",
    "lut6": "LUT6",
    "gates": "gates",
    "fmax": "Fmax",
    "area": "area",
    "ns": "delay",
}
OURS = "ours"
GENERIC = "ours, `generic`"
PLAIN = "our matrix, plain"
OPENTITAN = "OpenTitan's matrix, plain"
LITEX = "LiteX"
HSIAO = "ours, `generic`, `--family hsiao`"
BEST = "best recorded peer"

Figures = dict[str, float]
# A part, its k, and a design.
Key = tuple[str, int, str]


def _source(part: str, k: int, design: str, unit: str) -> Source:
    code = choose(k=k, d=4)
    decodes = part != "encoder"
    kind = "decoder" if decodes else "encoder"
    flags = "fast" if part == "decoder-fast" else "exact"
    if design == OURS:
        return ours(code, kind, target=unit, flags=flags)
    if design == GENERIC:
        return ours(code, kind, flags=flags)
    if design == HSIAO:
        return ours(hsiao(k), kind)
    if design == LITEX:
        return baselines.litex(k, decodes)
    if design == OPENTITAN:
        return baselines.plain(named(f"opentitan_secded_{code.n}_{k}"), decodes)
    return baselines.plain(code, decodes)


def figures_of(sources: dict[str, Source], fmax: bool = True) -> Figures:
    """`sources` holds the Verilog to measure for each of lut4, lut6 and gates."""
    figures: Figures = {}
    for unit, source in sources.items():
        result = measured(source, unit, fmax=fmax)
        figures[unit] = result.cells
        figures[f"{unit}_levels"] = result.levels
        if result.fmax_mhz:
            figures["fmax"] = result.fmax_mhz
    return figures | on_cells(sources["gates"])


def _measure(part: str, k: int, design: str) -> Figures:
    sources = {unit: _source(part, k, design, unit) for unit in FLOW_FOR}
    return figures_of(sources, fmax=design not in (GENERIC, HSIAO))


def _designs(part: str, k: int) -> Iterator[str]:
    """The rows of a part's table for one width."""
    yield OURS
    if k in WIDTHS:
        yield GENERIC
    if part == "encoder" and k == 16:
        yield HSIAO
    if part == "decoder-exact":
        return  # None of the others has exact flags.
    yield PLAIN
    if k in OPENTITAN_WIDTHS:
        yield OPENTITAN
    if k in WIDTHS:
        yield LITEX


def _jobs() -> Iterator[Key]:
    for part in PARTS:
        for k in WIDTHS + OTHER_WIDTHS:
            for design in _designs(part, k):
                yield part, k, design


def _best_peers() -> dict[Key, Figures]:
    """For each part and width, each figure's best value among the recorded peers."""
    best: dict[Key, Figures] = {}
    with Path(__file__).with_name("peers.csv").open() as file:
        for row in csv.DictReader(file):
            figures = best.setdefault((row.pop("part"), int(row.pop("k")), BEST), {})
            del row["peer"]
            for name, text in row.items():
                if text:
                    better = max if name == "fmax" else min
                    figures[name] = better(float(text), figures.get(name, float(text)))
    return best


def _shown(name: str, figures: Figures) -> str:
    if name not in figures:
        return ""
    decimals = 3 if name == "ns" else 0
    return f"{figures[name]:.{decimals}f}"


def cells(figures: Figures) -> list[str]:
    sizes = [f"{figures[unit]:.0f} ({figures[f'{unit}_levels']:.0f})" for unit in FLOW_FOR]
    return [*sizes, *(_shown(name, figures) for name in ("fmax", "area", "ns"))]


def _worse_figures(figures: Figures, peer: Figures, with_levels: bool) -> Iterator[str]:
    for name, value in figures.items():
        title = FIGURES[name.removesuffix("_levels")]
        if name.endswith("_levels"):
            if not with_levels:
                continue
            title += " levels"
        is_worse = round(value) < round(peer[name]) if name == "fmax" else value > peer[name]
        if is_worse:
            yield f"{title} {_shown(name, figures)} against {_shown(name, peer)}"


def _losses(results: dict[Key, Figures]) -> Iterator[list[object]]:
    for (part, k, design), figures in results.items():
        if design in (OURS, GENERIC) and k in WIDTHS:
            peer = results[part, k, BEST]
            if worse := list(_worse_figures(figures, peer, with_levels=design == OURS)):
                yield [PARTS[part], design, k, "; ".join(worse)]


def _plot(results: dict[Key, Figures]) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3), layout="constrained")
    for axes, (part, title) in zip(figure.subplots(1, 3), PARTS.items(), strict=True):
        for design, style in ((LITEX, "^:"), (PLAIN, "s:"), (BEST, "D--"), (OURS, "o-")):
            if (part, WIDTHS[0], design) in results:
                sizes = [results[part, k, design]["lut4"] / k for k in WIDTHS]
                colour = {OURS: "#1f4e8c", BEST: "#c2571a"}.get(design, "#999")
                axes.plot([str(k) for k in WIDTHS], sizes, style, color=colour, label=design)
        axes.set(title=title, xlabel="k", ylim=(0, None))
    figure.axes[0].set_ylabel("LUT4s for each data bit")
    figure.axes[0].legend(fontsize=8, loc="lower left")
    with rc_context({"svg.hashsalt": "blockcoder", "svg.fonttype": "none"}):
        figure.savefig(FOLDER / "benchmark.svg", metadata={"Date": None, "Creator": None})


def tables() -> dict[str, str]:
    jobs = list(_jobs())
    results = dict(zip(jobs, in_parallel(_measure, jobs), strict=True)) | _best_peers()
    _plot(results)

    def ratio(part: str, name: str) -> str:
        each = (results[part, k, OURS][name] / results[part, k, BEST][name] for k in WIDTHS)
        return f"{geometric_mean(each):.2f}"

    ratios = ([title, *(ratio(part, name) for name in FIGURES)] for part, title in PARTS.items())
    triples = [
        [name, *(f"{error_shares(build(k), [3])[0].miscorrected:.1%}" for k in WIDTHS)]
        for name, build in (("ours", lambda k: choose(k=k, d=4)), ("Hsiao", hsiao))
    ]
    found = {
        "ratios": markdown(["", *FIGURES.values()], ratios),
        "losses": markdown(["part", "design", "k", "ours against the best"], _losses(results), 4),
        "triples": markdown(["matrix", *(f"k = {k}" for k in WIDTHS)], triples),
    }
    for part in PARTS:
        keys = sorted((key for key in results if key[0] == part), key=lambda key: key[1])
        rows = ([k, design, *cells(results[part, k, design])] for _, k, design in keys)
        found[part] = markdown(["k", "design", *FIGURES.values()], rows, 2)
    return found
