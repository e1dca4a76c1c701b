"""Words as the beats on a serial module's ports, and the beats that the model gives in answer.

A beat maps each port that travels with the data to its value. Words are text here, first bit
leftmost, so that bit order and AXI's order of lanes matter only at the ports.
"""

from collections.abc import Iterator, Sequence
from enum import IntEnum
from functools import cache

from blockcoder.hdl.kinds import KINDS, sequential
from blockcoder.hdl.kinds.frames import BeatSpec
from blockcoder.hdl.kinds.pins import in_axi_names
from blockcoder.hdl.output.folder import Design, ModuleInfo
from blockcoder.hdl.planning.framing import Units
from blockcoder.model.code import Code
from blockcoder.model.frames import Frames
from blockcoder.support.numbers import ceil_div

Beat = dict[str, int]
# The one entry of an expected beat that is no port.
RULE = "rule"
# The outputs that AXI puts into tuser, lowest first.
DECODER_FLAGS = ("corrected", "uncorrectable", "framing_error", "error_count")
ENCODER_FLAGS = ("framing_error",)


class Rule(IntEnum):
    """How much of an expected beat a module promises."""

    EXACT = 0
    # A sequential decoder may have changed an uncorrectable word before it knew.
    ANY_DATA = 1
    # The end of an impossible frame: any beats may come first, and data and keep mean nothing.
    ANY_FRAME = 2


def serial_modules(design: Design) -> list[ModuleInfo]:
    """The modules that move a word in several beats."""
    return [module for module in design.modules if issubclass(KINDS[module.kind].spec, BeatSpec)]


def has_frames(design: Design) -> bool:
    return design.options.has_frames and bool(serial_modules(design))


def _pieces(text: str, size: int) -> list[str]:
    return [text[start : start + size] for start in range(0, len(text), size)]


class BeatModel:
    """The golden model, as seen at the ports of one serial module."""

    def __init__(self, design: Design, module: ModuleInfo) -> None:
        self.code = code = design.code
        self.width = design.options.serial_width
        self.has_frames = design.options.has_frames
        self.units = Units.of(code, self.width, self.has_frames)
        self.encodes = KINDS[module.kind].encodes
        self.is_sequential = module.kind == sequential.DECODER.name
        self._locates = self.is_sequential and design.options.sequential == "locate"
        self._is_axi = design.options.frames == "axi"
        self.longest = ceil_div(code.k if self.encodes else code.n, self.units.bits)
        self._frames = Frames(code) if self.has_frames else None
        # Shortening a long code takes a while.
        self.code_of = cache(self._code_of)
        others = ("clk", "rst", "rst_n", "valid", "ready")
        ports = [port for port in module.ports if not port.name.endswith(others)]
        self.inputs = [port.name for port in ports if port.is_input]
        self.outputs = [port.name for port in ports if not port.is_input]

    def port(self, plain_name: str) -> str:
        """What this module calls a port such as `in_data`."""
        return in_axi_names(plain_name) if self._is_axi else plain_name

    def _code_of(self, units: int) -> Code | None:
        """The code of an input of so many units, or None if that length is impossible."""
        if self._frames is None:
            return self.code if units == self.longest else None
        return self._frames.code_of_message(self.code.k - (self.longest - units) * self.units.bits)

    def _on_port(self, text: str) -> int:
        """The value of a beat's data or keep. AXI has the first unit in its lowest lane."""
        if not self._is_axi:
            return self.code.from_text(text)
        size = len(text) // self.units.in_a_beat
        lanes = enumerate(_pieces(text, size))
        return sum(self.code.from_text(unit) << (lane * size) for lane, unit in lanes)

    def _from_port(self, value: int, bits: int) -> str:
        if not self._is_axi:
            return self.code.to_text(value, bits)
        size = bits // self.units.in_a_beat
        lanes = [(value >> start) % (1 << size) for start in range(0, bits, size)]
        return "".join(self.code.to_text(unit, size) for unit in lanes)

    def _cut(self, side: str, text: str, filling: str, keep: str | None = None) -> list[Beat]:
        """The data, keep and last of each beat, whether or not the module has all three."""
        count = ceil_div(len(text), self.width)
        if keep is None:
            keep = "1" * ceil_div(len(text), self.units.bits)
        keeps = _pieces(keep.ljust(count * self.units.in_a_beat, "0"), self.units.in_a_beat)
        data = _pieces(text + filling, self.width)
        names = [self.port(f"{side}_{field}") for field in ("data", "keep", "last")]
        beats = []
        for number in range(count):
            is_last = number == count - 1
            values = (self._on_port(data[number]), self._on_port(keeps[number]), int(is_last))
            beats.append(dict(zip(names, values, strict=True)))
        return beats

    def sent(self, text: str, noise: str, keep: str | None = None) -> list[Beat]:
        """The beats that carry a word in. `noise` fills the last, and `keep` may be a wrong one."""
        beats = self._cut("in", text, noise, keep)
        return [{port: beat[port] for port in self.inputs} for beat in beats]

    def frames_in(self, beats: Sequence[Beat]) -> Iterator[Sequence[Beat]]:
        """The input cut into frames. Without `in_last`, words are counted."""
        last = self.port("in_last")
        start = 0
        for end, beat in enumerate(beats, 1):
            is_last = beat[last] if self.has_frames else end - start == self.longest
            if is_last:
                yield beats[start:end]
                start = end

    def _code_of_frame(self, frame: Sequence[Beat]) -> Code | None:
        lanes = self.units.in_a_beat
        keep_port = self.port("in_keep")
        keep = "".join(self._from_port(beat.get(keep_port, 1), lanes) for beat in frame)
        units = keep.count("1")
        has_gap = "01" in keep
        ends_empty = len(keep) - units >= lanes
        return None if has_gap or ends_empty else self.code_of(units)

    def _expected(self, beat: Beat, flags: Beat, rule: Rule) -> Beat:
        names = ENCODER_FLAGS if self.encodes else DECODER_FLAGS
        values = {f"out_{name}": int(flags.get(name, 0)) for name in names}
        values["m_axis_tuser"] = sum(flag << place for place, flag in enumerate(values.values()))
        values |= beat
        return {port: values[port] for port in self.outputs} | {RULE: rule}

    def _decoding(self, code: Code, text: str) -> list[Beat]:
        result = code.decode(code.from_text(text[: code.n]))
        wanted = code.to_text(result.message, code.k)
        if self._locates:
            wanted = code.to_text(result.error, code.n)[: code.k]
        beats = self._cut("out", wanted, "0" * self.width)
        flags: Beat = {"corrected": result.corrected, "uncorrectable": result.uncorrectable}
        if not self.is_sequential:
            return [self._expected(beat, flags, Rule.EXACT) for beat in beats]
        # Its flags and its count come with the last beat alone.
        flags["error_count"] = 0 if result.uncorrectable else code.weight(result.error)
        rule = Rule.ANY_DATA if result.uncorrectable and code.t else Rule.EXACT
        earlier = [self._expected(beat, {}, rule) for beat in beats[:-1]]
        return [*earlier, self._expected(beats[-1], flags, rule)]

    def answer(self, frame: Sequence[Beat]) -> list[Beat]:
        """The beats that must come out for one frame, each with its `RULE`."""
        code = self._code_of_frame(frame)
        if code is None:
            (last,) = self._cut("out", "0" * self.width, "")
            flags = {"framing_error": 1, "uncorrectable": 1}
            return [self._expected(last, flags, Rule.ANY_FRAME)]
        data = self.port("in_data")
        text = "".join(self._from_port(beat[data], self.width) for beat in frame)
        if not self.encodes:
            return self._decoding(code, text)
        codeword = code.to_text(code.encode(code.from_text(text[: code.k])), code.n)
        beats = self._cut("out", codeword, "0" * self.width)
        return [self._expected(beat, {}, Rule.EXACT) for beat in beats]

    def answers(self, beats: Sequence[Beat]) -> list[Beat]:
        """The same for a whole input."""
        return [beat for frame in self.frames_in(beats) for beat in self.answer(frame)]
