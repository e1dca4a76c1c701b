"""How many faults `prove` and `verify` catch, among mutants that Yosys makes of emitted files."""

import re
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from benchmarks.measuring import in_parallel, markdown
from blockcoder.hdl.options import Options
from blockcoder.hdl.output.export import generate
from blockcoder.hdl.output.folder import Design, ModuleInfo
from blockcoder.hdl.tools.toolchain import run_yosys
from blockcoder.model.selection.by_size import choose
from blockcoder.sim.proof.claims import FAILED, PROVED
from blockcoder.sim.prove import prove
from blockcoder.sim.verify import verify

MUTANTS = 30
SUBJECTS = [(7, 4, "decoder"), (72, 64, "encoder"), (72, 64, "decoder"), (23, 12, "decoder")]
SUBJECTS += [(44, 32, "decoder"), (14, 9, "ram"), (14, 9, "one-port ram"), (14, 9, "fifo")]
# Small, so that a short run reaches every address, a full FIFO and the scrubber.
MEMORIES = {
    "ram": Options(ram_depth=4, ram_scrub=3),
    "one-port ram": Options(ram_depth=4, ram_scrub=3, ram_ports=1),
    "fifo": Options(fifo_depth=4),
}
# ABC's commands. Random runs go deep, and the SAT solver finds what is rare.
SEARCHES_FOR_A_RUN = ("sim3 -F 50 -W 16 -R 20", "bmc3 -F 24 -C 30000")


class Tally(NamedTuple):
    mutants: int
    changed: int
    caught_by_prove: int
    caught_by_verify: int
    caught_by_either: int
    false_alarms: int


def _mutants(design: Design, module: ModuleInfo, count: int, seed: int) -> list[str]:
    """Each ties one gate's pin to 0 or 1, inverts it, or XORs it with another pin."""
    folder, places = design.folder, ""
    gates = f"setattr -mod -unset keep_hierarchy; flatten; hierarchy -top {module.name}; techmap"
    if module.kind in MEMORIES:
        # A memory keeps its instances and its array, and the faults go around its coders.
        gates = "opt_expr -mux_undef; opt_reduce; opt_expr -mux_bool; techmap t:$dff t:$mem* %u %n"
        places = "t:$_*_ *coder_unit *_xor* %u *log_unit %u %d"
    load = f"read_verilog {module.file}; proc; {gates}; opt_clean; design -save sound"
    listing = f"mutate -list {count} -seed {seed} -o list {places}"
    run_yosys(f"{load}; write_verilog -noattr sound.v; {listing}", folder)
    edits = (folder / "list").read_text().splitlines()
    steps = [
        f"design -load sound; {edit}; write_verilog -noattr m{i}.v" for i, edit in enumerate(edits)
    ]
    (folder / "mutate.ys").write_text("\n".join([load, *steps]))
    run_yosys("script mutate.ys", folder)
    return [(folder / f"m{i}.v").read_text() for i in range(len(edits))]


def _as_a_user_sees_it(text: str, module: ModuleInfo, n: int) -> str:
    """A memory in which `upset` flips bits that are read, and whose data shows only while valid."""
    text = re.sub(rf"module {module.name}\((.*?)\);", r"module inner(\1, upset);", text, count=1)
    text = re.sub(r"(?s)(module inner\(.*?\);)", rf"\1 input [{n - 1}:0] upset;", text, count=1)
    text, edits = re.subn(r"\.received\((.*)\)", r".received(\1 ^ upset)", text)
    assert edits == 1
    ports, lines, pins = [f"input [{n - 1}:0] upset"], [], [".upset(upset)"]
    for name, is_input, width in module.ports:
        ports.append(f"{'input' if is_input else 'output'} [{width - 1}:0] {name}")
        side = name.partition("_")[0]
        is_payload = not is_input and side in ("rsp", "out") and name != f"{side}_valid"
        pins.append(f".{name}({name}{'_raw' * is_payload})")
        if is_payload:
            lines += [f"wire [{width - 1}:0] {name}_raw;"]
            lines += [f"assign {name} = {side}_valid ? {name}_raw : 0;"]
    lines.append(f"inner inner({', '.join(pins)});")
    return f"{text} module {module.name}({', '.join(ports)}); {' '.join(lines)} endmodule"


def _differs(design: Design, module: ModuleInfo) -> bool:
    """Judged by ABC against the unmutated file, apart from `prove`."""
    folder, is_memory, script = design.folder, module.kind in MEMORIES, ""
    for side, file in (("gold", "sound.v"), ("gate", module.file)):
        text = (folder / file).read_text()
        text = _as_a_user_sees_it(text, module, design.code.n) if is_memory else text
        (folder / f"{side}.v").write_text(text)
        script += (
            f"read_verilog {side}.v; hierarchy -top {module.name}; proc; flatten; memory; "
            f"rename {module.name} {side}; design -stash {side}; "
        )
    script += (
        "design -copy-from gold gold; design -copy-from gate gate; "
        "miter -equiv -flatten gold gate both; hierarchy -top both; techmap; dffunmap; "
        "setundef -zero -init; aigmap; opt_clean; write_aiger -zinit both.aig; abc -script abc"
    )
    searches = SEARCHES_FOR_A_RUN if is_memory else ("dprove",)
    steps = [f"read both.aig; {s}; write_status status{i}" for i, s in enumerate(searches)]
    # Yosys runs ABC only to map logic, and wants that logic back.
    (folder / "abc").write_text("\n".join(["write_blif own.blif", *steps, "read_blif own.blif\n"]))
    run_yosys(script, folder)
    answers = [(folder / f"status{i}").read_text() for i in range(len(searches))]
    return any(answer.startswith("snl_SAT") for answer in answers)


def tally(n: int, k: int, subject: str, count: int, seed: int = 1) -> Tally:
    counts, kind = [0] * len(Tally._fields), subject.split()[-1]
    options = replace(MEMORIES.get(subject, Options()), target="gates")
    with tempfile.TemporaryDirectory() as name:
        design = generate(choose(n=n, k=k), Path(name), options=options)
        module = design.module(kind)
        for text in _mutants(design, module, count, seed):
            design.source(module).write_text(text)
            verdicts = {finding.verdict for finding in prove(design, modules=[kind])}
            noticed = bool(verify(design, modules=[kind])[0].failure)
            differs, refuted = _differs(design, module), FAILED in verdicts
            alarm = not differs and (noticed or verdicts != {PROVED})
            caught = (differs and by for by in (refuted, noticed, refuted or noticed))
            row = (1, differs, *caught, alarm)
            counts = [total + more for total, more in zip(counts, row, strict=True)]
    return Tally(*counts)


def tables() -> dict[str, str]:
    results = in_parallel(tally, [(*subject, MUTANTS) for subject in SUBJECTS])
    rows = [
        [f"({n},{k}) {kind}", *row] for (n, k, kind), row in zip(SUBJECTS, results, strict=True)
    ]
    header = ["mutants", "change behaviour", "caught by `prove`", "by `verify`", "by either"]
    return {"mutation": markdown(["module", *header, "false alarms"], rows)}
