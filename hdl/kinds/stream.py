"""NAME_stream_encoder and NAME_stream_decoder, with plain or AXI4-Stream port names."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from amaranth.hdl import Cat
from amaranth.lib.wiring import Out

from blockcoder.hdl.cores.streams import StreamDecoder, StreamEncoder
from blockcoder.hdl.kinds.contracts import HANDSHAKE, flag_contract, idle_fast_flags
from blockcoder.hdl.kinds.kind import Block, Kind, why_no_parallel_encoder
from blockcoder.hdl.kinds.pins import Pin, Pins, stream_pins
from blockcoder.hdl.kinds.spec import STREAMS, FlagsSpec, PipelineSpec, flag
from blockcoder.hdl.planning.decoders.choice import why_no_parallel_decoder
from blockcoder.model.code import Code
from blockcoder.support.numbers import ceil_div
from blockcoder.support.wording import plural


@dataclass(frozen=True, kw_only=True)
class StreamEncoderSpec(PipelineSpec):
    stream: str = flag(
        "none",
        STREAMS,
        "also write word-wide coders with back-pressure (none)",
        choices=("none", "plain", "axi"),
    )


@dataclass(frozen=True, kw_only=True)
class StreamDecoderSpec(StreamEncoderSpec, FlagsSpec):
    pass


def axi_name(port: str) -> str:
    """
    >>> axi_name("in_valid"), axi_name("out_data")
    ('s_axis_tvalid', 'm_axis_tdata')
    """
    side, _, signal = port.partition("_")
    return f"{'s' if side == 'in' else 'm'}_axis_t{signal}"


def _as_axi(plain: dict[str, Pin], flags: Sequence[str]) -> dict[str, Pin]:
    """The same ports under AXI's names, with data in whole bytes and the flags in `tuser`."""
    flag_ports = [f"out_{name}" for name in flags]
    pins = {}
    for name, pin in plain.items():
        if name in flag_ports:
            continue
        comment = re.sub(r"\b(in|out)_[a-z]+", lambda port: axi_name(port[0]), pin.comment)
        width = ceil_div(len(pin.value), 8) * 8 if name.endswith("_data") else 0
        pins[axi_name(name)] = pin._replace(comment=comment, width=width)
    if flags:
        user = Cat(plain[port].value for port in flag_ports)
        pins["m_axis_tuser"] = Pin(Out, user, "{" + ", ".join(reversed(flags)) + "}")
    return pins


def _block(kind: Kind[Any], spec: StreamEncoderSpec, coder: StreamEncoder | StreamDecoder) -> Block:
    """What the encoder and the decoder have in common."""
    if kind.decodes:
        flags = ["corrected", "uncorrectable"]
        ports = stream_pins(coder, "A received word.", "Its message, corrected.", "last", *flags)
        message, codeword = "out_data", "in_data"
    else:
        flags = []
        ports = stream_pins(coder, "A message.", "Its codeword.", "last")
        message, codeword = "in_data", "out_data"
    ports["out_last"] = ports["out_last"]._replace(comment="This word entered with in_last.")
    contract = [
        f"One word a clock. {HANDSHAKE} Apart from that, every output comes from a flip-flop. "
        "The last signal only travels with its word."
    ]
    beside_data = {f"out_{name}": "out_valid" for name in ("last", *flags)}
    if spec.stream == "axi":
        ports = _as_axi(ports, flags)
        message, codeword = axi_name(message), axi_name(codeword)
        beside_data = {"m_axis_tlast": "m_axis_tvalid"}
        contract.append(
            "tdata is widened to whole bytes: the word is in its low bits, and the rest are "
            "ignored on input and zero on output."
        )
        if flags:
            beside_data["m_axis_tuser"] = "m_axis_tvalid"
            contract.append("m_axis_tuser is {uncorrectable, corrected}.")
    pins = Pins(coder, ports)
    return Block(
        kind=kind,
        spec=spec,
        component=pins,
        ports=pins.ports,
        latency=plural(coder.latency, "clock"),
        contract=contract,
        word_ports=(message, codeword),
        flags_beside_data=beside_data,
    )


def _encoder(kind: Kind[StreamEncoderSpec], code: Code, spec: StreamEncoderSpec) -> Block:
    return _block(kind, spec, StreamEncoder(code, target=spec.target, pipeline=spec.pipeline))


def _decoder(kind: Kind[StreamDecoderSpec], code: Code, spec: StreamDecoderSpec) -> Block:
    decoder = StreamDecoder(code, target=spec.target, flags=spec.flags, pipeline=spec.pipeline)
    block = _block(kind, spec, decoder)
    prefix = "" if spec.stream == "axi" else "out_"
    return replace(
        block,
        contract=[*block.contract, *flag_contract(code, spec, prefix)],
        forms_syndrome=True,
        idle_options=idle_fast_flags(code, spec),
    )


ENCODER = Kind(
    name="stream_encoder",
    title="stream encoder",
    spec=StreamEncoderSpec,
    builder=_encoder,
    encodes=True,
    asked_by="stream",
    obstacle=why_no_parallel_encoder,
)
DECODER = Kind(
    name="stream_decoder",
    title="stream decoder",
    spec=StreamDecoderSpec,
    builder=_decoder,
    decodes=True,
    asked_by="stream",
    obstacle=why_no_parallel_decoder,
)
