"""The textbook coders with frames, and all the coders of interleaved words."""

import re
from random import Random

import pytest

from blockcoder import select
from blockcoder.hdl.cores.serial.decoder import SerialDecoder
from blockcoder.hdl.cores.serial.encoder import SerialEncoder
from blockcoder.hdl.kinds import serial
from blockcoder.hdl.options import Options
from blockcoder.hdl.output.export import generate
from blockcoder.sim.runners.amaranth_runner import check_components, run_bench
from blockcoder.sim.verify import verify
from blockcoder.support.errors import Refusal
from tests.tools import POSITIONAL, cli, failures, lint

HAMMING = select(family="bch", n=7, k=4)
BCH = select(family="bch", n=15, k=7)
BYTES = select(family="bch", k=24, t=1)
REED_SOLOMON = select(family="rs", n=7, k=5, symbol_bits=3)
UNEVEN_OFFSET = POSITIONAL.with_bit_order("lsb").interleaved(3).with_offset("101100111000101011100")
SERIAL = ("serial_encoder", "serial_decoder")


def quick_and_slow(quick, slow):
    marked = [pytest.param(*case, id=name, marks=pytest.mark.slow) for name, case in slow.items()]
    return [pytest.param(*case, id=name) for name, case in quick.items()] + marked


@pytest.mark.parametrize(
    ("code", "options"),
    quick_and_slow(
        {
            "one decoder": (HAMMING.interleaved(3), {}),
            "two decoders for three words": (
                UNEVEN_OFFSET,
                {"serial_width": 16, "pipeline": 1, "codeword_output": True},
            ),
        },
        {
            "one beat": (select(k=4, d=4, interleave=2, invert=True), {"serial_width": 16}),
            "Golay": (select(n=23, k=12, interleave=2), {"serial_width": 5}),
            "symbols": (REED_SOLOMON.with_bit_order("lsb").interleaved(4), {"serial_width": 9}),
            "bursts": (select(n=15, k=9, poly="0x79", burst=3, interleave=2), {}),
            "memories": (
                select(k=8, d=4, interleave=2),
                {"ram_depth": 4, "ram_scrub": 5, "fifo_depth": 2, "stream": "plain"},
            ),
        },
    ),
)
def test_interleaved_words(code, options):
    assert all(check_components(code, Options(**options), effort=0.03).values())


@pytest.mark.parametrize(
    ("code", "width"),
    quick_and_slow(
        {"not systematic": (POSITIONAL, 1), "bytes": (select(k=24, d=4, bit_order="lsb"), 16)},
        {
            "one beat": (select(k=8, d=4), 32),
            "no spare clock": (select(k=9, d=4, invert=True), 16),
            "interleaved": (UNEVEN_OFFSET, 2),
        },
    ),
)
def test_frames_of_one_length(code, width):
    options = Options(serial_width=width, frames="axi")
    assert all(check_components(code, options, *SERIAL, effort=0.03).values())


@pytest.mark.parametrize(
    ("code", "width"),
    quick_and_slow(
        {
            "BCH": (BCH, 1),
            "symbols, interleaved": (REED_SOLOMON.interleaved(2), 9),
            "Modbus": (select(crc="CRC-16/MODBUS", k=32, wire_order=True), 32),
        },
        {
            "extended": (select(family="bch", n=16, k=7, interleave=3, bit_order="lsb"), 2),
            "bytes that are not full": (select(family="bch", k=27, t=2), 24),
            "always the same filling": (REED_SOLOMON.interleaved(2), 6),
            "one beat": (BYTES.with_bit_order("lsb"), 64),
            "several decoders": (REED_SOLOMON.interleaved(5), 60),
            "bursts": (select(n=15, k=9, poly="0x79", burst=3), 1),
            "a CRC that corrects": (select(crc="CRC-16/IBM-3740", k=24, t=1, interleave=2), 16),
            "USB": (select(crc="CRC-5/USB", k=11), 1),
            "it only detects": (BCH.with_t(0).interleaved(2), 8),
            "reflected, and it corrects": (select(crc="CRC-16/MODBUS", k=24, t=1), 5),
            "reflected bytes, bit by bit": (select(crc="CRC-5/USB", k=24, bit_order="lsb"), 3),
        },
    ),
)
def test_frames_of_many_lengths(code, width):
    options = Options(serial_width=width, frames="plain")
    assert all(check_components(code, options, "serial_decoder", effort=0.03).values())


@pytest.mark.parametrize(
    ("code", "width", "lengths", "latency"),
    [
        (HAMMING.interleaved(3), 1, [12, 12, 15, 15, 21, 21], 5),
        (HAMMING.interleaved(5), 12, [3, 3, 3], 5),
        (HAMMING.interleaved(3), 21, [1, 1, 1], 2),
        (BYTES, 32, [1, 1, 1], 2),
        (BCH, 3, [3, 3, 4, 4, 5], 2),
        (select(crc="CRC-8/AUTOSAR", k=56), 16, [1, 1, 2, 2, 4, 4, 4], 4),
    ],
)
def test_frames_that_get_no_shorter_keep_the_pace_of_the_header(code, width, lengths, latency):
    options = Options(serial_width=width, frames="plain")
    block = serial.DECODER.build(code, options)
    assert f"{latency} clocks" in block.latency
    keep = {"in_keep": 2 ** (width // 8) - 1} if "in_keep" in block.ports else {}
    lasts = [beat == length - 1 for length in lengths for beat in range(length)]
    starts = []

    def bench():
        random, is_first = Random(1), True
        yield {"rst": 1, "in_valid": 0, "out_ready": 1, **keep}
        for clock in range(len(lasts) + 40):
            offers = clock < len(lasts)
            beat = {"in_data": random.getrandbits(width), "in_last": offers and lasts[clock]}
            outputs = yield {"rst": 0, "in_valid": offers, **beat}
            assert outputs["in_ready"] or not offers
            if outputs["out_valid"]:
                assert not outputs["out_framing_error"]
                starts.extend([clock] if is_first else [])
                is_first = outputs["out_last"]
        return len(lengths)

    run_bench(block, options, bench())
    assert starts == [clock + latency for clock, last in enumerate(lasts) if last]


def test_one_word_has_one_module(tmp_path):
    design = generate(HAMMING.interleaved(5), tmp_path, options=Options(serial_width=4))
    instances = {"encoder": 5, "decoder": 5, "serial_decoder": 1}
    for kind, count in instances.items():
        text = (tmp_path / design.module(kind).file).read_text()
        assert len(re.findall(r"(?m)^module ", text)) == 2
        assert len(re.findall(r"(?m)^  \w+_unit \w+ \($", text)) == count


@pytest.mark.slow
@pytest.mark.parametrize("simulator", ["icarus", "ghdl"])
def test_the_emitted_files(tmp_path, simulator):
    options = Options(serial_width=9, frames="axi", vhdl=True, no_initial=True, pipeline=1)
    design = generate(REED_SOLOMON.interleaved(2), tmp_path, options=options)
    assert not lint(tmp_path / design.module("serial_decoder").file)
    modules = ["serial_decoder", "decoder"]
    assert not failures(verify(design, modules=modules, simulator=simulator, effort=0.05))


@pytest.mark.filterwarnings("ignore::amaranth.hdl.UnusedElaboratable")
def test_what_cannot_be_built_is_refused_or_warned_of(tmp_path, capsys):
    with pytest.raises(Refusal, match="lean coder"):
        SerialEncoder(BCH, frames=True)
    with pytest.raises(Refusal, match="no pipeline"):
        SerialDecoder(BCH.interleaved(2), pipeline=1)
    assert cli("generate", "--n", 23, "--k", 12, "--interleave", 400, "--out", tmp_path) == 2
    assert "365 words" in capsys.readouterr().err
    assert cli("board", "--n", 7, "--k", 4, "--interleave", 2, "--board", "icestick") == 2
    assert "--interleave" in capsys.readouterr().err
    fast = ["--n", 7, "--k", 4, "--flags", "fast", "--only", "serial_decoder", "--out", tmp_path]
    assert cli("generate", *fast, "--interleave", 2) == 0
    assert "an interleaved code has exact flags" in capsys.readouterr().err
