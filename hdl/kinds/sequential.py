"""NAME_sequential_decoder."""

from blockcoder.hdl.cores.sequential.decoder import RESULTS, SequentialDecoder
from blockcoder.hdl.kinds.block import HANDSHAKE, Block, Kind, Pins, stream_pins
from blockcoder.hdl.kinds.serial import framing
from blockcoder.hdl.options import Options
from blockcoder.hdl.planning.sequential.shape import Shape, obstacle
from blockcoder.model.code import Code
from blockcoder.support.wording import plural


def _rate(shape: Shape) -> str:
    idle = shape.period - shape.beats
    stall = f"in_ready is 0 for {plural(idle, 'clock')} a word" if idle else "in_ready stays 1"
    return (
        f"If neither side stalls, words of {plural(shape.beats, 'beat')} follow each other every "
        f"{plural(shape.period, 'clock')}, whatever their errors: {stall}."
    )


def _flags(code: Code) -> list[str]:
    unit = "bit" if code.symbol_bits == 1 else "symbol"
    timing = "The flags and the count come with out_last, and are 0 on other beats."
    if not code.t:
        return [f"{timing} out_uncorrectable: the word is no codeword. No bit is changed."]
    return [
        f"{timing} So the last beat waits until the check bits have been searched.",
        f"out_corrected: a codeword lies within {plural(code.t, unit)} of the word, and "
        f"out_error_count {unit}s differ from it, in the message or the checks.",
        "out_uncorrectable: no codeword lies so near. The count is then 0, and out_data, which has "
        f"already left, may have up to {plural(code.t, unit)} changed.",
        "Decoded by power sums, Berlekamp and Massey's algorithm, and Chien's search"
        + " with Forney's formula" * (code.symbol_bits > 1)
        + ".",
    ]


def _decoder(kind: Kind, code: Code, options: Options) -> Block:
    locates = options.sequential == "locate"
    component = SequentialDecoder(
        code, target=options.target, width=options.serial_width, locate=locates
    )
    shape = component.shape
    result = "the error mask of the" if locates else "the corrected" if code.t else "the"
    contract = [
        f"Takes {code.n} received bits and gives {result} {code.k} message bits; out_last marks "
        "the last. Words are counted from reset.",
        *framing(code, shape.width),
        f"{HANDSHAKE} No output depends combinationally on any other input.",
        _rate(shape),
        *_flags(code),
    ]
    latency = "2 clocks for each beat, and the last beat waits for the check bits"
    if code.t:
        clocks = shape.latency + (shape.beats - 1) * (shape.message_beats == 1)
        latency = f"{clocks} clocks from the last bit in to the first bit out"
    pins = Pins(component, stream_pins(component, *RESULTS))
    return Block(kind, pins, pins.ports, latency, contract)


DECODER = Kind(
    "sequential_decoder",
    "sequential decoder",
    _decoder,
    "sequential",
    "sequential",
    decodes=True,
    option="--sequential correct",
    obstacle=lambda code, options: obstacle(code, code.t),
)
