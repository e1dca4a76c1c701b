"""The kit's Verilog bench: one small bench for each module, under a top level with the clock."""

import textwrap
from collections.abc import Mapping

from blockcoder.hdl.cores.ram.ram import LOGGED
from blockcoder.hdl.kinds import KINDS
from blockcoder.hdl.kinds.stream import axi_name
from blockcoder.hdl.output.folder import Design, ModuleInfo
from blockcoder.hdl.output.kit.template import fill

# What a port is tied to in the bench of each interface, unless to a wire of its own name.
_FLAGS = {"corrected": "flags[0]", "uncorrectable": "flags[1]"}
_OUT_FLAGS = {f"out_{port}": wire for port, wire in _FLAGS.items()}
_STREAM = (f"{side}_{pin}" for side in ("in", "out") for pin in ("data", "valid", "ready", "last"))
_BODIES = {
    "parallel": (
        "parallel",
        {"enable": "1'b1", "in_valid": "1'b1", "out_valid": "", "received": "word"} | _FLAGS,
    ),
    "serial": ("serial", _OUT_FLAGS),
    "sequential": ("serial", _OUT_FLAGS),
    "stream": (
        "words",
        {axi_name(pin): pin for pin in _STREAM} | {"m_axis_tuser": "flags"} | _OUT_FLAGS,
    ),
    "fifo": ("words", _OUT_FLAGS),
    "ram": ("ram", {"clear": "1'b0", "req_inject": "{N{1'b0}}"} | dict.fromkeys(LOGGED, "")),
}


def _bench(design: Design, module: ModuleInfo, gaps: Mapping[str, object]) -> str:
    kind, options = KINDS[module.kind], design.options
    body, ties = _BODIES[kind.interface]
    ties = {"rst_n": "!rst", **ties, **({"message": "word[K-1:0]"} if kind.encodes else {})}
    wires = {port.name: ties.get(port.name, port.name) for port in module.ports}
    widths = {wires[port.name]: port.width for port in module.ports}
    pins = ", ".join(f".{port}({wire})" for port, wire in wires.items())
    role, fields = ("encode", 2) if kind.encodes else ("decode", 5)
    own = {
        **gaps,
        "module": module.name,
        "pins": textwrap.indent(textwrap.fill(pins, 96), "    "),
        "decodes": int(not kind.encodes),
        "is_fifo": int(kind.interface == "fifo"),
        "has_codeword": int("codeword" in wires),
        "in_width": widths.get("in_data"),
        "out_width": widths.get("out_data"),
        "vector_file": f"{design.name}_{role}.hex",
        "vectors": gaps["encodings" if kind.encodes else "decodings"],
        "fields": fields,
        "array": "array" if options.ram_external else "dut.array",
        "macro": fill("macro.v.in", **gaps) if options.ram_external else "",
    }
    if body == "serial":
        own["expected"] = fill(f"expected_{kind.interface}.v.in", **own)
    return "\n".join(fill(f"bench_{part}.v.in", **own) for part in ("head", body))


def verilog_bench(design: Design, gaps: Mapping[str, object]) -> str:
    modules = design.modules
    instances = (
        f"  {module.name}_tb {module.kind} (clk, rst, noise, done[{place}]);"
        for place, module in enumerate(modules)
    )
    return fill(
        "bench_top.v.in",
        **gaps,
        count=len(modules),
        instances="\n".join(instances),
        benches="\n".join(_bench(design, module, gaps) for module in modules).rstrip(),
    )
