"""How many faults `prove` and `verify` catch, among mutants that Yosys makes of emitted files."""

import tempfile
from pathlib import Path
from typing import NamedTuple

from benchmarks.measuring import in_parallel, markdown
from blockcoder.hdl.options import Options
from blockcoder.hdl.output.export import generate
from blockcoder.hdl.output.folder import Design
from blockcoder.hdl.tools.toolchain import run_tool, run_yosys
from blockcoder.model.selection import choose
from blockcoder.sim.proof.claims import FAILED, PROVED
from blockcoder.sim.prove import prove
from blockcoder.sim.verify import verify

MUTANTS = 30
SUBJECTS = [(7, 4, "decoder"), (72, 64, "encoder"), (72, 64, "decoder"), (23, 12, "decoder")]
SUBJECTS += [(44, 32, "decoder")]


class Tally(NamedTuple):
    mutants: int
    changed: int
    caught_by_prove: int
    caught_by_verify: int
    false_alarms: int


def _mutants(design: Design, kind: str, count: int, seed: int) -> list[str]:
    """Each ties one gate's pin to 0 or 1, inverts it, or XORs it with another pin."""
    module, folder = design.module(kind), design.folder
    load = f"read_verilog {module.file}; proc; flatten; techmap; opt_clean; design -save sound"
    run_yosys(
        f"{load}; write_verilog -noattr sound.v; mutate -list {count} -seed {seed} -o list", folder
    )
    edits = (folder / "list").read_text().splitlines()
    steps = [
        f"design -load sound; {edit}; write_verilog -noattr m{i}.v" for i, edit in enumerate(edits)
    ]
    (folder / "mutate.ys").write_text("\n".join([load, *steps]))
    run_yosys("script mutate.ys", folder)
    return [(folder / f"m{i}.v").read_text() for i in range(len(edits))]


def _differs(design: Design, kind: str) -> bool:
    """Judged by Yosys's own SAT solver against the unmutated file, apart from `prove`."""
    module = design.module(kind)
    script = (
        f"read_verilog sound.v; rename {module.name} sound; read_verilog {module.file}; "
        f"miter -equiv -flatten sound {module.name} both; hierarchy -top both; opt -full; "
        "sat -prove trigger 0"
    )
    return "model found: FAIL" in run_tool("yosys", ["-p", script], design.folder)


def tally(n: int, k: int, kind: str, count: int, seed: int = 1) -> Tally:
    counts = [0] * 5
    with tempfile.TemporaryDirectory() as name:
        design = generate(choose(n=n, k=k), Path(name), options=Options(target="gates"))
        for text in _mutants(design, kind, count, seed):
            design.source(design.module(kind)).write_text(text)
            verdicts = {finding.verdict for finding in prove(design, modules=[kind])}
            noticed = bool(verify(design, modules=[kind])[0].failure)
            differs = _differs(design, kind)
            alarm = not differs and (noticed or verdicts != {PROVED})
            row = (1, differs, differs and FAILED in verdicts, differs and noticed, alarm)
            counts = [total + more for total, more in zip(counts, row, strict=True)]
    return Tally(*counts)


def tables() -> dict[str, str]:
    results = in_parallel(tally, [(*subject, MUTANTS) for subject in SUBJECTS])
    rows = [
        [f"({n},{k}) {kind}", *row] for (n, k, kind), row in zip(SUBJECTS, results, strict=True)
    ]
    header = ["mutants", "change behaviour", "caught by `prove`", "by `verify`", "false alarms"]
    return {"mutation": markdown(["module", *header], rows)}
