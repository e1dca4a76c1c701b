"""The cocotb test module of `verify`: one test for each module that the job names."""

import json
from pathlib import Path
from typing import Any

import cocotb

from blockcoder.hdl.output.folder import Design
from blockcoder.sim.benches.protocol import Mismatch
from blockcoder.sim.benches.registry import make_bench
from blockcoder.sim.runners.cocotb_runner import run_bench

JOB = json.loads(Path("job.json").read_text())
DESIGN = Design.load(JOB["manifest"])


def _test_for(kind: str) -> Any:
    module = DESIGN.module(kind)

    async def test(dut: Any) -> None:
        bench = make_bench(kind, DESIGN.code, DESIGN.options, JOB["seed"], JOB["effort"])
        outcome = Path(f"{kind}.outcome")
        try:
            words = await run_bench(dut, module.ports, DESIGN.options, bench, f"{module.name}_")
        except Mismatch as mismatch:
            outcome.write_text(json.dumps({"words": 0, "failure": str(mismatch)}))
            raise
        outcome.write_text(json.dumps({"words": words, "failure": None}))

    return cocotb.test(name=module.name)(test)


globals().update({f"check_{kind}": _test_for(kind) for kind in JOB["kinds"]})
