"""The hand-off kit: what a team needs to adopt a core without this package."""

from collections.abc import Iterable
from itertools import islice
from random import Random

from blockcoder.hdl.output.folder import Design
from blockcoder.hdl.output.kit.c_header import c_header
from blockcoder.hdl.output.kit.template import fill
from blockcoder.hdl.output.kit.verilog_bench import verilog_bench
from blockcoder.model.channel.stimulus import Stimulus, Trial, expected_decoding

# The kit gets this share of the words that a `Stimulus` gives by default, to keep its files small.
EFFORT = 0.25
# The most constructed words for a sequential decoder: of a long code, and of any other.
RARE_LONG_WORDS, RARE_WORDS = 10, 50


def _hex_file(legend: str, rows: Iterable[Iterable[int]]) -> str:
    lines = [f"// {legend}"]
    lines += [" ".join(f"{number:x}" for number in row) for row in rows]
    return "\n".join(lines) + "\n"


def _rare_trials(design: Design, stimulus: Stimulus) -> list[Trial]:
    """Words that take a sequential decoder down its rare paths, if the design has one."""
    code, random = design.code, stimulus.random
    if design.options.sequential == "none" or code.t == 0:
        return []
    # It loads numpy, which other designs do without.
    from blockcoder.model.channel.rare_errors import rare_errors_in_turn

    errors = rare_errors_in_turn(code, random, design.options.shape(code).origin)
    trials = []
    for error, _ in islice(errors, RARE_LONG_WORDS if stimulus.is_long else RARE_WORDS):
        message = random.getrandbits(code.k)
        expected = expected_decoding(code, message, error)
        promised = not stimulus.fast_flags or code.weight(error) <= code.t
        trials.append(Trial(code.encode(message) ^ error, expected, promised))
    return trials


def _decodings(trials: Iterable[Trial]) -> list[tuple[int, ...]]:
    """The rows of NAME_decode.hex.

    A word is left out if the decoder promises nothing for it: with fast flags, one that has more
    than d - 1 - t errors and is none of the code's listed patterns.
    """
    rows: list[tuple[int, ...]] = []
    for word, result, is_promised in trials:
        if is_promised:
            flags = (int(result.uncorrectable) << 1) | int(result.corrected)
            rows.append((word, result.message, result.syndrome, flags, result.codeword))
    return rows


def _template_values(design: Design) -> dict[str, object]:
    """What the templates know of a design. Truth is 0 or 1, which Verilog and Python both read."""
    code = design.code
    options = design.options
    shape = options.shape(code)
    corrects_sequentially = options.sequential != "none" and code.t > 0
    array_holds_image = options.ram_init and not options.ram_external
    return {
        "name": design.name,
        "modules": design.modules,
        "vhdl": options.vhdl,
        "n": code.n,
        "k": code.k,
        "r": code.r,
        "symbol_bits": code.symbol_bits,
        "corrects": int(code.t > 0),
        "lsb_first": int(code.bit_order == "lsb"),
        "latency": options.pipeline,
        "width": options.serial_width,
        "count_width": shape.count_width,
        "locates": int(options.sequential == "locate"),
        "serial_latency": shape.latency if corrects_sequentially else 0,
        "depth": options.ram_depth,
        "address_width": max(options.ram_depth - 1, 0).bit_length(),
        "one_port": int(options.ram_ports == 1),
        "read_latency": options.ram_read_latency,
        "needs_contents": int(not options.ram_fills and not array_holds_image),
    }


def kit_files(design: Design) -> dict[str, str]:
    """The text of each file, by its path in the generated folder."""
    code = design.code
    name = design.name
    fast_flags = design.options.flags == "fast"
    stimulus = Stimulus(code, Random(1), EFFORT, fast_flags)
    encodings = [(message, code.encode(message)) for message in stimulus.messages()]
    decodings = _decodings([*stimulus.trials(), *_rare_trials(design, stimulus)])
    values = _template_values(design) | {"encodings": len(encodings), "decodings": len(decodings)}
    return {
        f"kit/{name}.h": c_header(code, name, fast_flags=fast_flags),
        f"kit/{name}_encode.hex": _hex_file("message codeword", encodings),
        f"kit/{name}_decode.hex": _hex_file(
            "received message syndrome {uncorrectable,corrected} codeword", decodings
        ),
        f"kit/{name}_tb.v": verilog_bench(design, values),
        f"kit/test_{name}.py": fill("cocotb.py.in", **values),
        f"kit/{name}.mk": fill("makefile.in", **values),
        "kit/Makefile": "include $(wildcard *.mk)\n",
        f"{name}.core": fill("fusesoc.core.in", **values),
    }
