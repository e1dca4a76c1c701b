"""What the modules that move a word in several beats share: their spec, and their frames."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from blockcoder.hdl.cores.arguments import (
    beat_width,
    check_t_choices,
    check_width,
    sorted_t_choices,
)
from blockcoder.hdl.cores.serial.beats import SerialComponent
from blockcoder.hdl.kinds.contracts import beat_contract
from blockcoder.hdl.kinds.pins import Pins, as_axi, in_axi_names, stream_pins, valid_with_out_data
from blockcoder.hdl.kinds.spec import STREAMS, Spec, flag
from blockcoder.hdl.planning.framing import Framing
from blockcoder.model.code import Code
from blockcoder.support.wording import plural


@dataclass(frozen=True, kw_only=True)
class BeatSpec(Spec):
    """For a module that moves a word in several beats. A beat is what moves on one clock."""

    serial_width: int = flag(1, STREAMS, "bits a clock (1)", "W")
    frames: str = flag(
        "none",
        STREAMS,
        "a word ends at in_last, and may be shorter (none)",
        choices=("none", "plain", "axi"),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        check_width(self.serial_width)

    @property
    def has_frames(self) -> bool:
        """Whether a word ends at `in_last`, and is not counted from reset."""
        return self.frames != "none"

    def for_code(self, code: Code) -> Self:
        """The default width is one symbol."""
        return replace(super().for_code(code), serial_width=beat_width(code, self.serial_width))


@dataclass(frozen=True, kw_only=True)
class StrengthSpec(BeatSpec):
    """For a module that can take another t with each frame."""

    t_choices: Sequence[int] = flag(
        (), STREAMS, "strengths that in_t chooses from for each frame, e.g. 8,10,12", "LIST"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "t_choices", sorted_t_choices(self.t_choices, self.has_frames))

    def for_code(self, code: Code) -> Self:
        """Refuses strengths that the code does not have."""
        if self.t_choices:
            check_t_choices(code, self.t_choices)
        return super().for_code(code)

    def manifest_entries(self, code: Code) -> dict[str, Any]:
        """`strengths` has the code of the longest frame for each choice of t."""
        entries = super().manifest_entries(code)
        if not self.t_choices:
            return entries
        strengths = []
        for t in self.t_choices:
            weaker = Framing(code, self.serial_width).at_strength(t).code
            sizes = {"t": t, "n": weaker.n, "k": weaker.k}
            strengths.append(sizes | {"fingerprint": weaker.fingerprint})
        return entries | {"strengths": strengths}


def _unit_name(framing: Framing) -> str:
    if framing.code.symbol_bits > 1:
        return "symbol"
    return "byte" if framing.unit_bits == 8 else "beat"


def _lengths_text(lengths: range, unit: str) -> str:
    if len(lengths) == 1:
        return plural(lengths[0], unit)
    text = f"{lengths[0]} to {lengths[-1]} {unit}s"
    return text if lengths.step == 1 else f"{text}, in steps of {lengths.step}"


def _strength_contract(framing: Framing, t_choices: Sequence[int], decodes: bool) -> list[str]:
    paragraphs = [
        "A frame ends at in_last. in_t is read with its first beat, and is its strength t: its "
        "code is that of the first 2t roots, shortened to the frame's length."
    ]
    for t in t_choices:
        at_t = framing.at_strength(t)
        lengths = _lengths_text(
            at_t.word_units if decodes else at_t.message_units, _unit_name(at_t)
        )
        paragraphs.append(
            f"in_t = {t}: {lengths}. The longest is in a {at_t.code.size_text} code, which has "
            f"{at_t.code.r} check bits."
        )
    return paragraphs


def _frame_contract(framing: Framing, t_choices: Sequence[int], decodes: bool) -> list[str]:
    unit = _unit_name(framing)
    lengths = framing.word_units if decodes else framing.message_units
    length_rule = f"A frame ends at in_last, and has {_lengths_text(lengths, unit)}."
    if not framing.has_one_length:
        shorter = "the CRC of that length" if framing.code.crc else "the shortened code"
        length_rule += f" A shorter one is in {shorter}."
    paragraphs = _strength_contract(framing, t_choices, decodes) if t_choices else [length_rule]
    if framing.units_a_beat > 1:
        paragraphs.append(
            f"in_keep and out_keep have a bit for each {unit} of a beat. They are all ones, but a "
            f"last beat may keep only its first {unit}s, at least one."
        )
    flags = "out_framing_error and out_uncorrectable" if decodes else "out_framing_error"
    others = "A frame of any other length or t" if t_choices else "Any other frame"
    paragraphs.append(
        f"{others} leaves as one frame of no meaning, with {flags} on its last beat. It "
        "does not affect the next."
    )
    return paragraphs


def _axi_beat_contract(framing: Framing) -> str:
    text = f"A beat is what moves on one clock: here, {plural(framing.width, 'bit')}."
    if framing.units_a_beat > 1:
        text += f" Its first {_unit_name(framing)} is in the lowest bits of tdata."
    if framing.width % 8:
        text += " tdata is widened to whole bytes, at the top."
    return f"{text} Bits that hold nothing are ignored on input and zero on output."


class Edge(NamedTuple):
    """The parts of a `Block` that depend on how its ports are spelled."""

    pins: Pins
    contract: list[str]
    flags_beside_data: dict[str, str]


def edge_of(
    coder: SerialComponent,
    spec: BeatSpec,
    comments: tuple[str, str],
    opening: str,
    closing: Sequence[str],
) -> Edge:
    """The ports of a coder, and its contract: `opening`, how words are cut up, and `closing`.

    `comments` are those of the two data ports. All the text may name ports as the plain ones.
    """
    beside_data = [name for name in coder.beats.payload.shape().members if name != "data"]
    pins = stream_pins(coder, *comments, *beside_data)
    framing = coder.framing
    cutting = beat_contract(coder.code, coder.width)
    if framing is not None:
        if spec.frames == "axi":
            cutting = [_axi_beat_contract(framing)]
        cutting += _frame_contract(framing, coder.t_choices, decodes="uncorrectable" in beside_data)
    contract = [opening, *cutting, *closing]
    if framing is None or spec.frames == "plain":
        return Edge(Pins(coder, pins), contract, valid_with_out_data(*beside_data))

    # In msb order the first unit is at the top of a beat, and AXI has it at the bottom.
    reversed_lanes = framing.units_a_beat if coder.code.bit_order == "msb" else 1
    pins, flags_beside_data = as_axi(pins, reversed_lanes)
    return Edge(Pins(coder, pins), [in_axi_names(text) for text in contract], flags_beside_data)
