"""Simulating the Verilog or the VHDL of a generated folder, as it now stands, against the model."""

import json
import re
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from blockcoder.hdl.output.files import write_files
from blockcoder.hdl.output.folder import Design, ModuleInfo
from blockcoder.hdl.tools.toolchain import check_memory
from blockcoder.model.channel.stimulus import MOST_EFFORT
from blockcoder.sim.runners.side_by_side import TOP, verilog_top, vhdl_files
from blockcoder.sim.runners.simulators import SIMULATORS, choose_simulator, run_cocotb
from blockcoder.support.arguments import AnyPath, check_range, checked
from blockcoder.support.errors import Refusal

TIMEOUT = 1800


class Verdict(NamedTuple):
    """`failure` describes the first mismatch, and is None if the module passed."""

    module: str
    words: int
    failure: str | None


def _sources(design: Design, modules: Sequence[ModuleInfo], simulator: str) -> dict[str, bytes]:
    """Copies, since make cannot cope with every character that a user's path may hold."""
    if simulator != "ghdl":
        copies = {module.file: design.source(module).read_bytes() for module in modules}
        return copies | {f"{TOP}.v": verilog_top(modules).encode()}
    if not design.options.vhdl:
        raise Refusal(f"GHDL reads VHDL, and {design.name} has none. Generate it with --vhdl.")
    for module in modules:
        if not (design.folder / module.twin).is_file():
            raise Refusal(f"{design.folder / module.twin} is missing. Generate the folder again.")
    return vhdl_files(design, modules)


def _verdict(module: ModuleInfo, scratch: Path, log: str) -> Verdict:
    outcome = scratch / f"{module.kind}.outcome"
    if outcome.exists():
        return Verdict(module.name, **json.loads(outcome.read_text()))
    lines = log.replace(f"{scratch}/", "").strip().splitlines()
    telling = r"(?i)^(?!.*\*\*).*(error|SimFailure|\.vhd:\d+:\d+: )"
    causes = [line.strip() for line in lines if re.search(telling, line)] or lines[-5:]
    return Verdict(
        module.name, 0, "the simulation did not finish:\n    " + "\n    ".join(causes[:5])
    )


@checked
def verify(
    design: Design,
    *,
    modules: Sequence[str] = (),
    simulator: str | None = None,
    seed: int = 1,
    effort: float = 1,
    waves: AnyPath | None = None,
    timeout: float = TIMEOUT,
) -> list[Verdict]:
    """Run the cocotb benches on all modules, or on the kinds named. `waves` is a folder.

    The simulator `ghdl` takes the VHDL files, and the others the Verilog.
    """
    check_range("The effort", effort, MOST_EFFORT)
    check_range("The timeout", timeout, 1_000_000)
    simulator = choose_simulator(simulator)
    chosen = [design.module(kind) for kind in dict.fromkeys(modules)] or list(design.modules)
    digest, sources = design.digest(), _sources(design, chosen, simulator)
    with tempfile.TemporaryDirectory(prefix="blockcoder-") as name:
        scratch = Path(name).resolve()
        job = {
            "manifest": str(design.manifest_path.resolve()),
            "kinds": [module.kind for module in chosen],
            "seed": seed,
            "effort": effort,
        }
        write_files(scratch, {"job.json": json.dumps(job), **sources})
        log = run_cocotb(
            scratch,
            [scratch / file for file in sources],
            TOP,
            "blockcoder.sim.runners.cocotb_entry",
            simulator,
            waves=bool(waves),
            timeout=timeout,
        )
        check_memory(SIMULATORS[simulator], log)
        verdicts = [_verdict(module, scratch, log) for module in chosen]
        if waves:
            dumps = [d for end in ("fst", "vcd", "ghw") for d in scratch.glob(f"*.{end}")]
            write_files(
                Path(waves), {design.name + dump.suffix: dump.read_bytes() for dump in dumps}
            )
    # The datasheet describes the Verilog.
    if not modules and simulator != "ghdl":
        results = [verdict._asdict() for verdict in verdicts]
        run = {"simulator": simulator, "seed": seed, "effort": effort, "modules": results}
        design.record("verify", run, digest)
    return verdicts


def junit_xml(verdicts: Sequence[Verdict]) -> str:
    failures = sum(verdict.failure is not None for verdict in verdicts)
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(
        root, "testsuite", name="blockcoder", tests=str(len(verdicts)), failures=str(failures)
    )
    for verdict in verdicts:
        case = ElementTree.SubElement(suite, "testcase", classname="verify", name=verdict.module)
        if verdict.failure is not None:
            ElementTree.SubElement(case, "failure", message=verdict.failure)
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode", xml_declaration=True) + "\n"
