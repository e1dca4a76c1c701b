"""Run by cocotb, on both example codes side by side."""

from random import Random

import cocotb

from blockcoder.hdl.output.folder import Design
from blockcoder.sim.benches.protocol import Setting
from blockcoder.sim.runners.cocotb_runner import run_bench
from tests.worked_examples import CODES, example_bench


@cocotb.test()
async def worked_examples(dut):
    for name in CODES:
        design = Design.load(f"{name}.json")
        setting = Setting(design.code, design.options, Random(1))
        for module in design.modules:
            bench = example_bench(name, module.kind, setting)
            assert await run_bench(dut, module.ports, design.options, bench, f"{module.name}_")
