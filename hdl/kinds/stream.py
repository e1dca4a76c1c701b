"""NAME_stream_encoder and NAME_stream_decoder, with plain or AXI4-Stream port names."""

from amaranth.hdl import Cat
from amaranth.lib.wiring import Out

from blockcoder.hdl.cores.streams import StreamDecoder, StreamEncoder
from blockcoder.hdl.kinds.block import (
    HANDSHAKE,
    Block,
    Kind,
    Pins,
    flag_contract,
    needs_matrices,
    needs_parallel_decoder,
    stream_pins,
)
from blockcoder.hdl.options import Options
from blockcoder.model.code import Code
from blockcoder.support.wording import plural


def axi_name(port: str) -> str:
    """
    >>> axi_name("in_valid"), axi_name("out_data")
    ('s_axis_tvalid', 'm_axis_tdata')
    """
    side, _, signal = port.partition("_")
    return f"{'s' if side == 'in' else 'm'}_axis_t{signal}"


def _block(
    kind: Kind, component: StreamEncoder | StreamDecoder, options: Options, more: list[str]
) -> Block:
    flags = ["corrected", "uncorrectable"] if kind.decodes else []
    contract = [
        f"One word a clock. {HANDSHAKE} Apart from that, every output comes from a flip-flop. "
        "The last signal only travels with its word."
    ]
    if options.stream == "axi":
        ports = {axi_name(name): pin for name, pin in stream_pins(component, "last").items()}
        for name in ("s_axis_tdata", "m_axis_tdata"):
            ports[name] += (-(-len(ports[name][1]) // 8) * 8,)
        contract.append(
            "tdata is widened to whole bytes: the word is in its low bits, and the rest are "
            "ignored on input and zero on output."
        )
        if flags:
            ports["m_axis_tuser"] = (Out, Cat(getattr(component, flag) for flag in flags))
            contract.append("m_axis_tuser is {uncorrectable, corrected}.")
    else:
        ports = stream_pins(component, "last", *flags)
    pins, latency = Pins(component, ports), plural(component.latency, "clock")
    return Block(kind, pins, pins.ports, latency, contract + more)


def _encoder(kind: Kind, code: Code, options: Options) -> Block:
    component = StreamEncoder(code, target=options.target, pipeline=options.pipeline)
    return _block(kind, component, options, [])


def _decoder(kind: Kind, code: Code, options: Options) -> Block:
    component = StreamDecoder(
        code, target=options.target, flags=options.flags, pipeline=options.pipeline
    )
    prefix = "" if options.stream == "axi" else "out_"
    return _block(kind, component, options, flag_contract(code, options, prefix))


_OPTION = "--stream plain"
ENCODER = Kind(
    "stream_encoder",
    "stream encoder",
    _encoder,
    "stream",
    "induction.stream",
    encodes=True,
    option=_OPTION,
    obstacle=needs_matrices,
)
DECODER = Kind(
    "stream_decoder",
    "stream decoder",
    _decoder,
    "stream",
    "induction.stream",
    decodes=True,
    option=_OPTION,
    obstacle=needs_parallel_decoder,
)
