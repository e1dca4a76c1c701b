"""Long BCH and Reed-Solomon coders against the open cores, on an iCE40."""

import csv
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from benchmarks.decoders import timing
from benchmarks.measuring import fmax_text, in_parallel, markdown, on_ice40, ours
from blockcoder.model.selection.by_size import choose

PEERS = list(csv.DictReader(Path(__file__).with_name("peers_long.csv").read_text().splitlines()))
KINDS = {
    "encoder": "serial_encoder",
    "locator": "sequential_decoder",
    "decoder": "sequential_decoder",
}


def _row(peer: dict[str, str]) -> tuple[list[object], float]:
    """The table's row for our module of the peer's kind, and our LUT4s over the peer's."""
    code = choose(family=peer["family"], k=int(peer["k"]), t=int(peer["t"]))
    part = peer["part"]
    width = int(peer["width"])
    mode = "locate" if part == "locator" else "correct"
    options: dict[str, Any] = {"target": "lut4", "serial_width": width, "sequential": mode}
    source = ours(code, KINDS[part], **options)
    result = on_ice40(source)
    pairs = {
        "lut4": result.cells,
        "flip_flops": result.flip_flops,
        "fmax": fmax_text(result),
        "latency": 0 if part == "encoder" else timing(code, **options).latency,
    }
    figures = [f"{own} ({peer[key]})" if peer[key] else own for key, own in pairs.items()]
    title = f"{code.size_text} {peer['family'].upper()}, t = {code.t}"
    return [title, part, width, *figures], result.cells / int(peer["lut4"])


def tables() -> dict[str, str]:
    rows, ratios = zip(*in_parallel(_row, ([peer] for peer in PEERS)), strict=True)
    by_part: dict[str, list[float]] = {}
    for peer, ratio in zip(PEERS, ratios, strict=True):
        by_part.setdefault(f"{peer['family'].upper()} {peer['part']}", []).append(ratio)
    means = [[part, f"{geometric_mean(r):.2f}", f"{max(r):.2f}"] for part, r in by_part.items()]
    header = ["code", "part", "bits a clock", "LUT4", "flip-flops", "Fmax", "latency"]
    return {
        "long": markdown(header, rows, 2),
        "long-ratios": markdown(["LUT4s, ours over the peer's", "geometric mean", "worst"], means),
    }
