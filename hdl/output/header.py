"""The comment that opens each emitted file: the module's contract."""

import re
import textwrap
from collections.abc import Iterable

from blockcoder.hdl.kinds import Block
from blockcoder.hdl.kinds.top import flags_behind_valid
from blockcoder.hdl.options import Options
from blockcoder.model.code import Code
from blockcoder.model.forms import has_tables
from blockcoder.model.stored.manifest import fingerprint
from blockcoder.model.text.equations import (
    VHDL,
    Notation,
    codeword_sums,
    message_places,
    polynomial_facts,
    summary,
    symbol_places,
    syndrome_sums,
)

WIDTH = 97
LONGEST_EQUATIONS = 300


def comment_text(text: str) -> str:
    """A user's words, reduced to what can neither end a comment nor act as a directive in one."""
    plain = re.sub(r"[^A-Za-z0-9 ,.()+=^_:-]", "_", text)[:80]
    return re.sub(r"(?i)(synopsys|synthesis|pragma|verilator|cadence)\s+", r"\1_", plain)


def _wrapped(text: str, first: str = "", rest: str = "") -> list[str]:
    return textwrap.wrap(text, WIDTH, initial_indent=first, subsequent_indent=rest)


def _fact(title: str, text: str) -> list[str]:
    return _wrapped(text, f"{title + ':':<10} ", " " * 11)


def _equations(title: str, equations: Iterable[str]) -> list[str]:
    lines: list[str] = []
    for equation in equations:
        lines += _wrapped(equation, "  ", "      ")
        if len(lines) > LONGEST_EQUATIONS:
            return ["", f"{title}: too long to list here. G and H are in the manifest."]
    return ["", f"{title}:", *lines]


def _word_names(block: Block) -> tuple[str, str]:
    """The message and the codeword: the ports that hold them whole, or else just those words."""
    if block.kind.interface == "stream":
        entering, leaving = (port for port in block.ports if port.endswith("data"))
        return (leaving, entering) if block.kind.decodes else (entering, leaving)
    return "message", "codeword" if block.kind.encodes else "received"


def _mathematics(block: Block, code: Code, notation: Notation) -> list[str]:
    if not has_tables(code.form):
        return []
    if code.symbol_bits > 1:
        places = symbol_places(code, notation)
        return _equations("Symbols; in a memory, wire one chip to each", places)
    kind, lines = block.kind, []
    message, codeword = _word_names(block)
    over = "" if kind.interface in ("parallel", "stream") else ", with whole words as vectors"
    if kind.encodes:
        sums = codeword_sums(code, notation, message, codeword)
        lines += _equations(f"Parity equations{over}", sums)
    if kind.decodes and kind.interface != "sequential":
        sums = syndrome_sums(code, notation, "received" if kind.encodes else codeword)
        lines += _equations(f"Syndrome{over}", sums)
    return lines


def _layout(block: Block, code: Code, notation: Notation) -> str:
    places = message_places(code, notation, *_word_names(block))
    if len(places) > LONGEST_EQUATIONS:
        return "too scattered to list here. G is in the manifest."
    if not places:
        return "every bit is a sum of message bits."
    return f"{', '.join(places)}. The other bits are checks."


def header(
    module: str, block: Block, code: Code, options: Options, command: str, notation: Notation
) -> str:
    place = "bit 0" if code.bit_order == "lsb" else "the top bit"
    family = "binary linear block" if code.symbol_bits == 1 else "Reed-Solomon"
    lines = [
        f"Module {module}: {block.kind.title} of a {family} code.",
        "",
        *_fact("Code", summary(code)),
        *([f"Known as:  {comment_text(code.label)}"] if code.label else []),
        *_fact(
            "Identity",
            f"{block.identity or fingerprint(code)}; modules with the same one share codewords",
        ),
        *(line for title, text in polynomial_facts(code) for line in _fact(title.title(), text)),
        *_fact("Codeword", _layout(block, code, notation)),
        *_fact(
            "Bit order",
            f"{code.bit_order}. The leftmost bit of a word as text is {place} of its vector, "
            "and is first on a serial line.",
        ),
        *_fact("Latency", block.latency),
    ]
    if block.clocked:
        timing = "asynchronous" if options.reset_is_async else "synchronous"
        level = "low" if options.reset_is_low else "high"
        release = "; release it synchronously" * options.reset_is_async
        reset = f"{options.reset_port}, {timing}, active {level}{release}."
        start = "After a reset, nothing relies on the initial values."
        if options.no_initial:
            start = "There are no initial values, so reset once before use."
            if gated := flags_behind_valid(block, options):
                start += f" A gate holds {', '.join(gated)} at 0 while no data is valid."
        lines += _fact("Reset", f"{reset} {start}")
    if options.target != "generic":
        cell = "gate" if options.target == "gates" else "LUT"
        tuned = (
            f"{options.target}. Each small keep_hierarchy module here is meant to be one {cell}."
        )
        lines += _fact("Tuned for", tuned)
    for paragraph in block.contract:
        lines += ["", *_wrapped(paragraph)]
    lines += _mathematics(block, code, notation)
    lines += ["", "Generated by blockcoder, and free of licence conditions. To regenerate:"]
    mark = "//"
    if notation == VHDL:
        # Even in a comment, VHDL-93 allows few characters beyond ASCII.
        mark, command = "--", re.sub(r"[^ -~]", "?", command)
    return "".join(f"{mark} {line}".rstrip() + "\n" for line in [*lines, f"  {command}"])
