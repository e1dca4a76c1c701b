"""The cocotb test module of `verify`: one test for each module that the job names."""

import json
from pathlib import Path
from typing import Any

import cocotb

from blockcoder.hdl.output.folder import Design
from blockcoder.sim.benches.protocol import Mismatch
from blockcoder.sim.benches.registry import make_bench
from blockcoder.sim.runners.cocotb_runner import check_widths, run_bench
from blockcoder.sim.runners.side_by_side import prefix

JOB = json.loads(Path("job.json").read_text())
DESIGN = Design.load(JOB["manifest"])
EFFORT = min(JOB["effort"], 0.05) if "brief" in cocotb.plusargs else JOB["effort"]


def _test_for(kind: str) -> Any:
    module = DESIGN.module(kind)

    async def test(dut: Any) -> None:
        bench = make_bench(kind, DESIGN.code, DESIGN.options, JOB["seed"], EFFORT, DESIGN.revision)
        outcome = Path(f"{kind}.outcome")
        if outcome.exists() and json.loads(outcome.read_text())["failure"]:
            return
        outcome.unlink(missing_ok=True)
        try:
            check_widths(getattr(dut, f"{prefix(module)}dut"), module.ports)
            words = await run_bench(dut, module.ports, DESIGN.options, bench, prefix(module))
        except Mismatch as mismatch:
            outcome.write_text(json.dumps({"words": 0, "failure": str(mismatch)}))
            raise
        outcome.write_text(json.dumps({"words": words, "failure": None}))

    return cocotb.test(name=module.name)(test)


globals().update({f"check_{kind}": _test_for(kind) for kind in JOB["kinds"]})
