"""The kit's Verilog bench: one small bench for each module, under a top level with the clock."""

import textwrap
from collections.abc import Mapping, Sequence

from blockcoder.hdl.kinds import KINDS
from blockcoder.hdl.output.folder import Design, ModuleInfo
from blockcoder.hdl.output.kit.template import fill

# What a port is tied to in the bench of each interface, unless to a wire of its own name.
_FLAGS = {"corrected": "flags[0]", "uncorrectable": "flags[1]"}
TIES = {
    "parallel": {"enable": "1'b1", "in_valid": "1'b1", "out_valid": "", "received": "word"}
    | _FLAGS,
    "serial": {f"out_{port}": wire for port, wire in _FLAGS.items()},
    "sequential": {f"out_{port}": wire for port, wire in _FLAGS.items()},
}


def _bench(design: Design, module: ModuleInfo, gaps: Mapping[str, object]) -> str:
    kind = KINDS[module.kind]
    ties = {"rst_n": "!rst", **TIES[kind.interface]}
    if not kind.decodes:
        ties["message"] = "word[K-1:0]"
    pins = ", ".join(f".{port.name}({ties.get(port.name, port.name)})" for port in module.ports)
    role, fields = ("decode", 5) if kind.decodes else ("encode", 2)
    own = {
        **gaps,
        "module": module.name,
        "pins": textwrap.indent(textwrap.fill(pins, 96), "    "),
        "decodes": int(kind.decodes),
        "has_codeword": int(any(port.name == "codeword" for port in module.ports)),
        "vector_file": f"{design.name}_{role}.hex",
        "vectors": gaps["decodings" if kind.decodes else "encodings"],
        "fields": fields,
    }
    body = "parallel"
    if kind.interface != body:
        body, own["expected"] = "serial", fill(f"expected_{kind.interface}.v.in", **own)
    return "\n".join(fill(f"bench_{part}.v.in", **own) for part in ("head", body))


def verilog_bench(design: Design, modules: Sequence[ModuleInfo], gaps: Mapping[str, object]) -> str:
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
