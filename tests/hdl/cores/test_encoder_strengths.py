"""The lean encoder with a t for each frame."""

import random
import shutil
import subprocess

import pytest

from blockcoder import choose, named
from blockcoder.hdl.options import Options
from blockcoder.hdl.output.export import generate
from blockcoder.hdl.output.folder import Design
from blockcoder.model.algebra.field import default_field
from blockcoder.model.catalog.long_bch import LONG_BCH_CODES
from blockcoder.sim.prove import prove
from blockcoder.sim.runners.amaranth_runner import check_components
from blockcoder.sim.verify import verify
from tests.tools import failures, lint, plant

ENCODER = "serial_encoder"


def bch(k, t, **more):
    return choose(family="bch", k=k, t=t, **more)


REED_SOLOMON = choose(family="rs", n=7, k=3, symbol_bits=3)
# A code, the bits of a beat, the frames, and the strengths.
DESIGNS = {
    "a bit at a time": (bch(16, 3), 1, "plain", (1, 2, 3)),
    "checks within the last beat": (bch(16, 3).with_bit_order("lsb"), 16, "axi", (1, 3)),
    "two strengths of one code": (bch(11, 5), 3, "plain", (2, 4, 5)),
    "a last byte that is not full": (bch(5, 3).interleaved(3), 8, "plain", (1, 2, 3)),
    "Reed-Solomon": (REED_SOLOMON.interleaved(2), 9, "axi", (1, 2)),
}
# The counter is an LFSR of 7 bits. This is its value on beat 31 of about 64.
MIDDLE = f"frame_beats == 7'd{default_field(7).exp(30)}"
STRENGTH = r"(wire \[2:0\] input_strength = )"
FAULTS = {
    "t is read on every beat": (STRENGTH + "frame_beats_at0", r"\1 1'b1"),
    "a t that is no choice passes": (r"in_t == 3'd4", "in_t >= 3'd4"),
    "one t has another's limit": (r"input_strength\[2\] & (frame_beats_at\d+)", r"1'b0 & \1"),
    "t is read again on one beat": (
        STRENGTH + "frame_beats_at0",
        rf"\1 (frame_beats_at0 | {MIDDLE})",
    ),
    "t is lost in a stall": (r"if \(passing\) frame_strength", "frame_strength"),
    "one byte on one beat at one t": (
        r"parity_register <= (\{[^;]*);",
        rf"parity_register <= \1 ^ (frame_strength[1] & {MIDDLE} & in_data == 8'd77);",
    ),
}
SEEN_BY_THE_BENCH = ("one t has another's limit",)
# It never stalls, and prints on how many clocks the output was right.
BENCH = """
module bench;
  reg clk = 0, rst = 1, in_last, wanted_last;
  reg [3:0] t;
  reg [7:0] data, wanted;
  reg [21:0] clocks [0:COUNT - 1];
  wire valid, last, error;
  wire [7:0] sent;
  integer i, right = 0;
  link_serial_encoder encoder (
    .clk(clk), .rst(rst), .in_valid(1'b1), .in_data(data), .in_last(in_last), .in_t(t),
    .out_ready(1'b1), .out_valid(valid), .out_data(sent), .out_last(last), .out_framing_error(error)
  );
  initial begin
    $readmemb("clocks.txt", clocks);
    #1 clk = 1;
    for (i = 0; i < COUNT; i = i + 1) begin
      #1 {clk, rst, t, in_last, data, wanted_last, wanted} = {2'b00, clocks[i]};
      #1 if ({valid, error, last, sent} === {2'b10, wanted_last, wanted}) right = right + 1;
      clk = 1;
    end
    $display(right);
  end
endmodule
"""


def options_for(width, frames, t_choices, **more):
    return Options(serial_width=width, frames=frames, t_choices=t_choices, only=(ENCODER,), **more)


def verdicts(design):
    return {finding.verdict for finding in prove(design, timeout=20)}


@pytest.mark.parametrize("name", DESIGNS)
def test_it_passes_its_bench_and_is_proved(name, tmp_path):
    code, *choices = DESIGNS[name]
    options = options_for(*choices)
    assert check_components(code, options, ENCODER, effort=0.02)[ENCODER]
    assert verdicts(generate(code, tmp_path, name="link", options=options)) == {"proved"}


@pytest.mark.slow
def test_one_encoder_gives_all_normal_rates_of_dvb_s2(tmp_path):
    noise = random.Random(1)
    codes = [named(name) for name, entry in LONG_BCH_CODES.items() if "normal" in entry.summary]
    assert len(codes) == 11
    noise.shuffle(codes)
    clocks = []
    for code in codes:
        message = noise.getrandbits(code.k)
        codeword = code.encode(message).to_bytes(code.n // 8, "big")
        offered = message.to_bytes(code.k // 8, "big") + noise.randbytes(code.r // 8)
        for number, (byte, wanted) in enumerate(zip(offered, codeword, strict=True), 1):
            t = code.t if number == 1 else noise.getrandbits(4)
            in_last, out_last = number == code.k // 8, number == code.n // 8
            clocks.append(f"{t:04b}{in_last:b}{byte:08b}{out_last:b}{wanted:08b}\n")
    (tmp_path / "clocks.txt").write_text("".join(clocks))
    (tmp_path / "bench.v").write_text(BENCH.replace("COUNT", str(len(clocks))))

    options = options_for(8, "plain", (8, 10, 12))
    strongest = bch(58192, 12, field_poly=0x1002D)
    design = generate(strongest, tmp_path / "link", name="link", options=options)
    source = design.source(design.module(ENCODER))
    subprocess.run(["iverilog", "-o", "bench", "bench.v", source], cwd=tmp_path, check=True)
    printed = subprocess.check_output(["vvp", "bench"], cwd=tmp_path, text=True)
    assert printed.split() == [str(len(clocks))]


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    options = options_for(8, "plain", (1, 2, 4))
    return generate(bch(512, 4), tmp_path_factory.mktemp("sound"), name="link", options=options)


def with_fault(sound, folder, name):
    design = Design.load(shutil.copytree(sound.folder, folder / "copy"))
    plant(design.source(design.module(ENCODER)), *FAULTS[name])
    return design


@pytest.mark.slow
def test_the_sound_encoder_passes_every_check(sound):
    assert lint(sound.source(sound.module(ENCODER))) == ""
    assert verdicts(sound) == {"proved"}
    assert not failures(verify(sound, effort=0.05))


@pytest.mark.slow
@pytest.mark.parametrize("name", FAULTS)
def test_the_proof_finds(sound, tmp_path, name):
    assert "failed" in verdicts(with_fault(sound, tmp_path, name))


@pytest.mark.slow
@pytest.mark.parametrize("name", SEEN_BY_THE_BENCH)
def test_the_bench_finds(sound, tmp_path, name):
    assert failures(verify(with_fault(sound, tmp_path, name), effort=0.05))
