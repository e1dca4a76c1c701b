"""NAME_ram."""

from typing import Any

from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.ram.ram import LOGGED, EccRam
from blockcoder.hdl.kinds.block import (
    HANDSHAKE,
    Block,
    Kind,
    Pins,
    flag_contract,
    needs_parallel_decoder,
)
from blockcoder.hdl.options import Options
from blockcoder.model.code import Code


def _contract(options: Options) -> list[str]:
    paragraphs = {
        f"{options.ram_depth} words, one request a clock. {HANDSHAKE} Every request gets one "
        "response, in order; rsp_data is the word after it. A write is stored when its response "
        "is taken, and later requests see it at once. req_ready follows rsp_ready "
        "combinationally. rsp_data and the flags mean something only while rsp_valid is 1.": True,
        "Bit j of req_mask enables bits 8j to 8j + 7 of a write. A partial write to an "
        "uncorrectable word is flagged, stores nothing, and gives the word as it stands.": True,
        "A request past the last word stores nothing, and is answered as uncorrectable.": (
            options.ram_depth.bit_count() > 1
        ),
        f"After reset every word is set to zero; req_ready stays 0 for those {options.ram_depth} "
        "clocks.": not options.ram_no_fill,
        "Reset leaves the array as it is. Write a word in full before any other use of it; that "
        "includes use by a scrubber.": options.ram_no_fill,
        f"The scrubber checks a word every {options.ram_scrub} clocks, in clocks without a "
        "request. Every corrected word is written back.": options.ram_scrub,
        "req_inject is XORed onto the codeword that a write stores. If it is not zero, req_ready "
        "stays 0 until the word is stored.": options.ram_inject,
        "The array is outside, with one read port and one write port. mem_read_data must come one "
        "clock after mem_read_enable, and hold until the next. One address is never read and "
        "written on the same clock.": options.ram_external,
        "corrected_count and uncorrectable_count saturate. error_address and error_syndrome are "
        "those of the last error. clear zeroes all four, but keeps an error of the same "
        "clock.": True,
    }
    return [text for text, applies in paragraphs.items() if applies]


def _ram(kind: Kind, code: Code, options: Options) -> Block:
    component = EccRam(
        code,
        options.ram_depth,
        target=options.target,
        flags=options.flags,
        pipeline=options.pipeline,
        fill=not options.ram_no_fill,
        scrub_every=options.ram_scrub,
        inject=options.ram_inject,
        external=options.ram_external,
    )
    component.has_async_reset = options.reset_is_async
    ports: dict[str, tuple[Any, ...]] = {}
    for prefix, side, flow in (("req", component.request, In), ("rsp", component.response, Out)):
        ports[f"{prefix}_valid"] = (flow, side.valid)
        ports[f"{prefix}_ready"] = (flow.flip(), side.ready)
        for field, _ in side.payload.shape():
            ports[f"{prefix}_{field}"] = (flow, side.payload[field])
    ports["clear"] = (In, component.clear)
    ports |= {name: (Out, getattr(component, name)) for name in LOGGED}
    if options.ram_external:
        for name, member in component.array.signature.members.items():
            ports[f"mem_{name}"] = (member.flow, getattr(component.array, name))
    pins = Pins(component, ports)
    latency = f"{component.latency} clocks from a request to its response"
    contract = _contract(options) + flag_contract(code, options, "rsp_")
    return Block(kind, pins, pins.ports, latency, contract)


RAM = Kind(
    "ram",
    "ECC RAM",
    _ram,
    "ram",
    encodes=True,
    decodes=True,
    option="--ram-depth WORDS",
    obstacle=needs_parallel_decoder,
)
