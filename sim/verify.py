"""Simulating the Verilog of a generated folder, as it now stands, against the model."""

import json
import re
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from blockcoder.hdl.output.files import write_files
from blockcoder.hdl.output.folder import Design, ModuleInfo
from blockcoder.hdl.tools.toolchain import check_memory
from blockcoder.model.arguments import AnyPath, check_range, checked
from blockcoder.model.stimulus import MOST_EFFORT
from blockcoder.sim.runners.simulators import choose_simulator, run_cocotb

TOP = "blockcoder_bench"
TIMEOUT = 1800


class Verdict(NamedTuple):
    """`failure` describes the first mismatch, and is None if the module passed."""

    module: str
    words: int
    failure: str | None


def side_by_side(modules: Sequence[ModuleInfo]) -> str:
    """A top level with all modules, so that the simulator is built and started once."""
    ports, instances = [], []
    for module in modules:
        for name, is_input, width in module.ports:
            direction = "input" if is_input else "output"
            ports.append(f"{direction} wire [{width - 1}:0] {module.name}_{name}")
        pins = ", ".join(f".{port.name}({module.name}_{port.name})" for port in module.ports)
        instances.append(f"  {module.name} {module.name}_dut ({pins});\n")
    return f"module {TOP} (\n  " + ",\n  ".join(ports) + f"\n);\n{''.join(instances)}endmodule\n"


def _verdict(module: ModuleInfo, scratch: Path, log: str) -> Verdict:
    outcome = scratch / f"{module.kind}.outcome"
    if outcome.exists():
        return Verdict(module.name, **json.loads(outcome.read_text()))
    lines = log.replace(f"{scratch}/", "").strip().splitlines()
    telling = r"(?i)^(?!.*\*\*).*(error|SimFailure)"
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
    """Run the cocotb benches on all modules, or on the kinds named. `waves` is a folder."""
    check_range("The effort", effort, MOST_EFFORT)
    check_range("The timeout", timeout, 1_000_000)
    simulator = choose_simulator(simulator)
    chosen = [design.module(kind) for kind in dict.fromkeys(modules)] or list(design.modules)
    digest = design.digest()
    with tempfile.TemporaryDirectory(prefix="blockcoder-") as name:
        scratch = Path(name).resolve()
        # Copies, since make cannot cope with every character that a user's path may hold.
        sources = [Path(shutil.copy(design.source(module), scratch)) for module in chosen]
        job = {
            "manifest": str(design.manifest_path.resolve()),
            "kinds": [module.kind for module in chosen],
            "seed": seed,
            "effort": effort,
        }
        write_files(scratch, {"job.json": json.dumps(job), f"{TOP}.v": side_by_side(chosen)})
        sources.append(scratch / f"{TOP}.v")
        log = run_cocotb(
            scratch,
            sources,
            TOP,
            "blockcoder.sim.runners.cocotb_entry",
            simulator,
            waves=bool(waves),
            timeout=timeout,
        )
        check_memory(simulator.title(), log)
        verdicts = [_verdict(module, scratch, log) for module in chosen]
        if waves:
            dumps = [*scratch.glob("*.fst"), *scratch.glob("*.vcd")]
            write_files(
                Path(waves), {design.name + dump.suffix: dump.read_bytes() for dump in dumps}
            )
    if not modules:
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
