"""The stock flows, and what counts as logic and as state in each."""

from typing import NamedTuple

from blockcoder.support.arguments import check_choice


class Flow(NamedTuple):
    """A way to synthesize a module, and to count the result in `unit`s.

    `script` is for Yosys. `logic`, `flip_flop` and `block_ram` are patterns for the types of its
    cells. `place` is the command that runs nextpnr for the `device`, if the flow has one.
    """

    name: str
    unit: str
    script: str
    logic: str
    flip_flop: str
    block_ram: str
    device: str = ""
    place: tuple[str, ...] = ()


_GATES = "AND,NAND,OR,NOR,XOR,XNOR,ANDNOT,ORNOT"

FLOWS = {
    flow.name: flow
    for flow in (
        Flow(
            "ice40",
            "LUT4",
            "synth_ice40 -top {top}",
            "SB_LUT4",
            r"SB_DFF\w*",
            r"SB_RAM\w*",
            "iCE40 HX8K",
            ("nextpnr-ice40", "--hx8k", "--package", "ct256"),
        ),
        Flow(
            "ecp5",
            "LUT4",
            "synth_ecp5 -top {top}",
            "LUT4|CCU2C",
            "TRELLIS_FF",
            r"P?DPW?16KD",
            "ECP5 25F-6",
            ("nextpnr-ecp5", "--25k", "--package", "CABGA381"),
        ),
        Flow(
            "xilinx7",
            "LUT6",
            "synth_xilinx -flatten -noiopad -noclkbuf -nowidelut -top {top}",
            r"LUT\d|INV",
            r"FD[CPRS]E|SRL\w+",
            r"RAMB\w+",
        ),
        Flow(
            "gates",
            "gates",
            # All of `synth` but its last stage, which would turn a RAM into flip-flops.
            "synth -flatten -top {top} -run :fine; opt -full; techmap; opt -fast; "
            f"abc -g {_GATES}",
            rf"\$_({_GATES.replace(',', '|')})_",
            r"\$_S?DFF\w+",
            r"\$mem\w*",
        ),
    )
}


def find_flow(name: str) -> Flow:
    check_choice("The flow", name, FLOWS)
    return FLOWS[name]
