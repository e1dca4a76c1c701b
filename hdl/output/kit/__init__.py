"""The hand-off kit: what a team needs to adopt a core without this package."""

from collections.abc import Iterable
from random import Random

from blockcoder.hdl.output.folder import Design
from blockcoder.hdl.output.kit.c_header import c_header
from blockcoder.hdl.output.kit.template import fill
from blockcoder.hdl.output.kit.verilog_bench import verilog_bench
from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.model.channel.stimulus import Stimulus

EFFORT = 0.25


def _hex_file(legend: str, rows: Iterable[Iterable[int]]) -> str:
    return "".join([f"// {legend}\n", *(" ".join(f"{n:x}" for n in row) + "\n" for row in rows)])


def _twin_gaps(design: Design) -> dict[str, str]:
    """FuseSoC's flag `vhdl` takes the twins in place of the Verilog, whose names they share."""
    if not design.options.vhdl:
        return {"twins": "", "default_filesets": "[rtl]"}
    files = "".join(f"\n      - {module.twin}" for module in design.modules)
    return {
        "twins": f"\n  vhdl:\n    file_type: vhdlSource\n    files:{files}",
        "default_filesets": '["!vhdl ? (rtl)", "vhdl ? (vhdl)"]',
    }


def kit_files(design: Design) -> dict[str, str]:
    """The text of each file, by its path in the generated folder."""
    code, options, name = design.code, design.options, design.name
    fast_flags = options.flags == "fast"
    stimulus = Stimulus(code, Random(1), EFFORT, fast_flags)
    encodings = [(message, code.encode(message)) for message in stimulus.messages()]
    results = [
        (word, code.decode(word)) for word, promised in stimulus.received_words() if promised
    ]
    decodings = [
        (word, r.message, r.syndrome, r.corrected + 2 * r.uncorrectable, r.codeword)
        for word, r in results
    ]
    shape = Shape(code, options.serial_width)
    gaps = {
        "name": name,
        "n": code.n,
        "k": code.k,
        "r": code.r,
        "width": options.serial_width,
        "latency": options.pipeline,
        "lsb_first": int(code.bit_order == "lsb"),
        "encodings": len(encodings),
        "decodings": len(decodings),
        "symbol_bits": code.symbol_bits,
        "count_width": shape.count_width,
        "locates": int(options.sequential == "locate"),
        "serial_latency": shape.latency if options.sequential != "none" and code.t else 0,
        "depth": options.ram_depth,
        "address_width": max(options.ram_depth - 1, 0).bit_length(),
        "one_port": int(options.ram_ports == 1),
        "read_latency": options.ram_read_latency,
        "needs_contents": int(
            not options.ram_fills and (options.ram_external or not options.ram_init)
        ),
        "corrects": int(code.t > 0),
        "kinds": " ".join(module.kind for module in design.modules),
        "sources": "\n".join(f"      - {module.file}" for module in design.modules),
    }
    return {
        f"kit/{name}.h": c_header(code, name, fast_flags=fast_flags),
        f"kit/{name}_encode.hex": _hex_file("message codeword", encodings),
        f"kit/{name}_decode.hex": _hex_file(
            "received message syndrome {uncorrectable,corrected} codeword", decodings
        ),
        f"kit/{name}_tb.v": verilog_bench(design, gaps),
        f"kit/test_{name}.py": fill("cocotb.py.in", **gaps),
        f"kit/{name}.mk": fill("makefile.in", **gaps)
        + fill("makefile_vhdl.in", **gaps) * options.vhdl,
        "kit/Makefile": "include $(wildcard *.mk)\n",
        f"{name}.core": fill("fusesoc.core.in", **gaps, **_twin_gaps(design)),
    }
