"""Two short frames through a serial module, in a simulation, for its timing diagram."""

from collections import deque
from collections.abc import Sequence

from blockcoder.hdl.kinds import KINDS
from blockcoder.hdl.output.folder import Design, ModuleInfo
from blockcoder.hdl.output.kit.beats import Beat, BeatModel
from blockcoder.hdl.planning.framing import Framing
from blockcoder.sim.benches.protocol import Bench, Inputs, Mismatch, Outputs
from blockcoder.sim.runners.amaranth_runner import run_bench

# The simulation has hung if it takes this many clocks more than the beats that it sends.
PATIENCE = 100_000


def sample_text(bits: int) -> str:
    """A message that is neither regular in beats nor random."""
    return ("1011001" * bits)[:bits]


def _good_frame(model: BeatModel, units: int, t: int) -> list[Beat]:
    """A message, or for a decoder its codeword, with one wrong bit if it corrects any.

    A decoder that takes erasures finds that bit's symbol marked.
    """
    code = model.code_of(units, t)
    assert code is not None
    text = sample_text(code.k)
    if not model.encodes:
        error = code.from_text("1".ljust(code.n, "0")) if code.t else 0
        text = code.to_text(code.encode(code.from_text(text)) ^ error, code.n)
    return model.sent(text, "0" * model.width, erasures=[0], t=t)


def _frames(model: BeatModel) -> list[list[Beat]]:
    """A frame whose message takes a few beats. Then the shortest, or for a decoder one unit.

    An encoder's second frame has the least of its strengths.
    """
    t = model.code.t
    framing = Framing(model.code, model.width)
    several_beats = (units for units in framing.message_units if units > 2 * framing.units_a_beat)
    units = next(several_beats, framing.message_units[-1])
    if model.encodes:
        return [
            _good_frame(model, units, t),
            _good_frame(model, framing.message_units[0], min(model.strengths)),
        ]
    one_unit = model.sent(sample_text(model.units.bits), "0" * model.width)
    return [_good_frame(model, units + framing.check_units, t), one_unit]


def _without_stalls(model: BeatModel, frames: Sequence[Sequence[Beat]]) -> Bench:
    entering = deque(beat for frame in frames for beat in frame)
    in_valid, in_ready = model.port("in_valid"), model.port("in_ready")
    idle = dict.fromkeys([*model.inputs, in_valid], 0) | {model.port("out_ready"): 1}
    yield {"rst": 1, **idle}
    frames_out = 0
    for _ in range(len(entering) + PATIENCE):
        offer = {**entering[0], in_valid: 1} if entering else {}
        outputs = yield {"rst": 0, **idle, **offer}
        if entering and outputs[in_ready]:
            entering.popleft()
        if outputs[model.port("out_valid")] and outputs[model.port("out_last")]:
            frames_out += 1
        if frames_out == len(frames):
            yield idle
            return frames_out
    raise Mismatch("the frames of the timing diagram did not come out")


def recorded_frames(design: Design, module: ModuleInfo) -> list[dict[str, int]]:
    """The ports on each clock, from the reset to one after the last frame."""
    model = BeatModel(design, module)
    block = KINDS[module.kind].build(design.code, design.options)
    clocks: list[dict[str, int]] = []

    def watch(inputs: Inputs, outputs: Outputs) -> None:
        clocks.append({name: int(value) for name, value in {**inputs, **outputs}.items()})

    run_bench(block, design.options, _without_stalls(model, _frames(model)), watch)
    return clocks
