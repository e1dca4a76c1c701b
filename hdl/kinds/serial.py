"""NAME_serial_encoder and NAME_serial_decoder."""

from blockcoder.hdl.cores.serial.beats import beats, is_back_to_back
from blockcoder.hdl.cores.serial.decoder import SerialDecoder
from blockcoder.hdl.cores.serial.encoder import SerialEncoder, sends_message_first
from blockcoder.hdl.cores.serial.lean import LeanEncoder
from blockcoder.hdl.kinds.block import (
    HANDSHAKE,
    Block,
    Kind,
    Pins,
    flag_contract,
    needs_parallel_decoder,
    stream_pins,
)
from blockcoder.hdl.options import Options
from blockcoder.hdl.planning.running_parity import feedback
from blockcoder.model.code import Code
from blockcoder.support.wording import plural


def framing(code: Code, width: int) -> list[str]:
    if width == 1:
        return []
    first = "bit 0" if code.bit_order == "lsb" else "the top bit"
    return [
        f"A beat has {width} bits, and its first is {first}. A message takes "
        f"{plural(beats(code.k, width), 'beat')} and a codeword {beats(code.n, width)}. Each word "
        "starts on a new beat; the rest of its last beat is ignored on input and zero on output."
    ]


def _handshake(code: Code, width: int) -> str:
    exception = ", except in_ready on out_ready" * is_back_to_back(code, width)
    return f"{HANDSHAKE} No output depends combinationally on any other input{exception}."


def _encoder(kind: Kind, code: Code, options: Options) -> Block:
    width, lean = options.serial_width, options.serial == "lean"
    component = (LeanEncoder if lean else SerialEncoder)(code, target=options.target, width=width)
    start = "The message is shifted into message_register. The XOR trees, parity_trees, compute"
    handshake, latency = _handshake(code, width), "from the last bit in to the first bit out"
    if lean:
        how = "an LFSR" if feedback(code) else "the sum of the rows of G so far"
        structure = f"The message passes straight through. parity_register, {how}, follows it out."
        handshake = f"{HANDSHAKE} Data, valid and ready pass through combinationally."
        latency = "0, the message passes through"
    elif sends_message_first(code, width):
        structure = (
            f"{start} the parity, which is loaded into parity_register. The message bits are "
            "clocked out, then the parity bits."
        )
        latency = f"1 clock {latency}"
    else:
        structure = (
            f"{start} the codeword, which is loaded into codeword_register and clocked out in "
            "column order."
        )
        latency = f"2 clocks {latency}"
    contract = [
        f"{structure} out_last marks the end of a codeword. A steady input leaves no idle clock "
        "between codewords.",
        *framing(code, width),
        handshake,
    ]
    pins = Pins(component, stream_pins(component, "last"))
    return Block(kind, pins, pins.ports, latency, contract)


def _decoder(kind: Kind, code: Code, options: Options) -> Block:
    width = options.serial_width
    component = SerialDecoder(code, target=options.target, flags=options.flags, width=width)
    contract = [
        f"Takes {code.n} received bits and gives {code.k} message bits; out_last marks the last. "
        "Words are counted from reset. The flags hold for every bit of a message.",
        *framing(code, width),
        _handshake(code, width),
        *flag_contract(code, options, "out_"),
    ]
    latency = "2 clocks from the last bit in to the first bit out"
    pins = Pins(component, stream_pins(component, "last", "corrected", "uncorrectable"))
    return Block(kind, pins, pins.ports, latency, contract)


ENCODER = Kind("serial_encoder", "serial encoder", _encoder, "serial", "serial", encodes=True)
DECODER = Kind(
    "serial_decoder",
    "serial decoder",
    _decoder,
    "serial",
    "serial",
    decodes=True,
    obstacle=needs_parallel_decoder,
)
