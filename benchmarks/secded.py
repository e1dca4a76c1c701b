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

WIDTHS, OTHER_WIDTHS = (16, 32, 64, 128), (45, 300)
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
OURS, GENERIC, PLAIN, OPENTITAN, LITEX = (
    "ours",
    "ours, `generic`",
    "our matrix, plain",
    "OpenTitan's matrix, plain",
    "LiteX",
)
HSIAO = "ours, `generic`, `--family hsiao`"
BEST = "best recorded peer"

Figures = dict[str, float]
Key = tuple[str, int, str]


def _source(part: str, k: int, design: str, unit: str) -> Source:
    code, (kind, _, flags) = choose(k=k, d=4), part.partition("-")
    if design in (OURS, GENERIC):
        return ours(
            code, kind, target=unit if design == OURS else "generic", flags=flags or "exact"
        )
    if design == HSIAO:
        return ours(hsiao(k), kind)
    if design == LITEX:
        return baselines.litex(k, bool(flags))
    matrix = code if design == PLAIN else named(f"opentitan_secded_{code.n}_{k}")
    return baselines.plain(matrix, bool(flags))


def figures_of(sources: dict[str, Source], fmax: bool = True) -> Figures:
    figures: Figures = {}
    for unit, source in sources.items():
        result = measured(source, unit, fmax=fmax)
        figures |= {unit: result.cells, f"{unit}_levels": result.levels}
        figures |= {"fmax": result.fmax_mhz} if result.fmax_mhz else {}
    return figures | on_cells(sources["gates"])


def _measure(part: str, k: int, design: str) -> Figures:
    return figures_of(
        {unit: _source(part, k, design, unit) for unit in FLOW_FOR}, design not in (GENERIC, HSIAO)
    )


def _jobs() -> Iterator[Key]:
    for part in PARTS:
        for k in WIDTHS + OTHER_WIDTHS:
            designs = [OURS, *[GENERIC] * (k in WIDTHS)]
            designs += [HSIAO] * ((part, k) == ("encoder", 16))
            if part != "decoder-exact":
                designs += [PLAIN, *[OPENTITAN] * (k in WIDTHS[:3]), *[LITEX] * (k in WIDTHS)]
            yield from ((part, k, design) for design in designs)


def _best_peers() -> dict[Key, Figures]:
    best: dict[Key, Figures] = {}
    with Path(__file__).with_name("peers.csv").open() as file:
        for row in csv.DictReader(file):
            entry = best.setdefault((row.pop("part"), int(row.pop("k")), BEST), {})
            for name in filter(row.get, row.keys() - {"peer"}):
                value = float(row[name])
                entry[name] = (max if name == "fmax" else min)(value, entry.get(name, value))
    return best


def _shown(name: str, figures: Figures) -> str:
    return f"{figures[name]:.{3 if name == 'ns' else 0}f}" if name in figures else ""


def cells(figures: Figures) -> list[str]:
    sizes = [f"{figures[unit]:.0f} ({figures[f'{unit}_levels']:.0f})" for unit in FLOW_FOR]
    return [*sizes, *(_shown(name, figures) for name in ("fmax", "area", "ns"))]


def _losses(results: dict[Key, Figures]) -> Iterator[list[object]]:
    for (part, k, design), figures in results.items():
        if design in (OURS, GENERIC) and k in WIDTHS:
            lost = [
                f"{FIGURES[name.removesuffix('_levels')]}{' levels' * ('_' in name)} "
                f"{_shown(name, figures)} against {_shown(name, results[part, k, BEST])}"
                for name, value in figures.items()
                for peer in [results[part, k, BEST][name]]
                if (round(value) < round(peer) if name == "fmax" else value > peer)
                and (design == OURS or "_" not in name)
            ]
            yield from [[PARTS[part], design, k, "; ".join(lost)]] * bool(lost)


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
