import binascii
import zlib
from random import Random

import pytest

from blockcoder import Refusal, crc
from blockcoder.hdl.crc import CRCS
from blockcoder.model.frames import Frames
from blockcoder.model.stored.manifest import from_manifest, to_manifest
from tests.tools import cli


def checks(name, data):
    code = crc(name, 8 * len(data))
    word = code.encode(int.from_bytes(data))
    assert word >> code.r == int.from_bytes(data) and code.t == 0
    return word % (1 << code.r)


def test_against_the_standard_library():
    data = Random(1).randbytes(12)
    assert checks("CRC-32/ISO-HDLC", data) == zlib.crc32(data)
    assert checks("crc16_xmodem", data) == binascii.crc_hqx(data, 0)


def test_every_entry_against_amaranths_own_computation():
    data = Random(2).randbytes(2)
    assert len(CRCS) > 150
    assert {name: checks(name, data) for name in CRCS} == {
        name: algorithm(8).compute(data) for name, algorithm in CRCS.items()
    }


@pytest.mark.parametrize(
    ("name", "k", "cause"),
    [("CRC-32", 8, "ISO-HDLC"), ("CRC-5/USB", 0, "from 1"), ("CRC-5/USB", 524289, "64 KiB")],
)
def test_refusals(name, k, cause):
    with pytest.raises(Refusal, match=cause):
        crc(name, k)


def test_a_polynomial_without_its_leading_term_keeps_its_reading_and_gets_a_warning(capsys):
    assert cli("encode", "--poly", "0x1021", "--k", 4, "0001") == 0
    shown = capsys.readouterr()
    assert shown.out == "0001000000100001\n" and "warning" in shown.err and "0x11021" in shown.err
    assert cli("encode", "--poly", "0x11021", "--k", 4, "0001") == 0
    assert "warning" not in capsys.readouterr().err


@pytest.mark.parametrize("size", [1, 60, 1046, 1047, 9000, 65536])
def test_frames_of_any_length_against_the_standard_library(size):
    data = Random(size).randbytes(size)
    for name, trailer in (
        ("CRC-32/ISO-HDLC", zlib.crc32(data).to_bytes(4, "little")),
        ("CRC-16/IBM-3740", binascii.crc_hqx(data, 0xFFFF).to_bytes(2, "big")),
    ):
        code = Frames(crc(name, 524288, wire_order=True)).code_of_message(8 * size)
        assert code == crc(name, 8 * size, wire_order=True)
        word = code.encode(int.from_bytes(data))
        assert code.to_bytes(word, code.n) == data + trailer
        assert code.decode(word).outcome == "clean" and code.decode(word ^ 0x100).uncorrectable


@pytest.mark.parametrize("name", ["CRC-5/USB", "CRC-12/UMTS", "CRC-16/MCRF4XX", "CRC-82/DARC"])
def test_long_messages_against_amaranths_own_computation(name):
    data = Random(3).randbytes(1100)
    value = CRCS[name](8).compute(data)
    assert checks(name, data) == value
    code = crc(name, 8800)
    words = code.encode_batch([int.from_bytes(data)])
    assert words[0] % (1 << code.r) == value and not code.decode_batch(words).uncorrectable[0]


def test_every_entry_on_a_line_against_amaranths_own_computation():
    bits = "0110100110111"
    for name, algorithm in CRCS.items():
        value = f"{algorithm(1).compute(map(int, bits)):0{algorithm.crc_width}b}"
        sent = value[::-1] if algorithm.reflect_input else value
        code = crc(name, len(bits))
        assert code.to_text(code.encode(int(bits, 2)), code.n) == bits + sent


@pytest.mark.parametrize(
    ("options", "message", "trailer"),
    [
        # Modbus: read ten holding registers.
        ("CRC-16/MODBUS --wire-order --hex", "0x01030000000a", "c5cd"),
        # Ethernet: the catalogue's check value, 0xcbf43926, as a frame carries it.
        ("CRC-32/ISO-HDLC --wire-order --hex", "0x313233343536373839", "2639f4cb"),
        # USB: the tokens for address 0x15 at endpoint 0xe, and for 0x3a at 0xa.
        ("CRC-5/USB", "10101000111", "10111"),
        ("CRC-5/USB", "01011100101", "11100"),
        # CAN: a frame with identifier 0x14 and the one byte 0x01, without its stuff bits.
        ("CRC-15/CAN", "000000010100000000100000001", "111011101010011"),
    ],
)
def test_published_frames_with_the_length_of_the_word(capsys, options, message, trailer):
    assert cli("encode", "--crc", *options.split(), message) == 0
    assert capsys.readouterr() == (f"{message}{trailer}\n", "")
    assert cli("decode", "--crc", *options.split(), message + trailer) == 0
    assert capsys.readouterr().out.split()[:2] == [message, "clean"]


def test_each_word_has_its_own_length(capsys):
    assert cli("encode", "--crc", "CRC-32/ISO-HDLC", "--hex", "0x00", "00,00", "00000000") == 0
    shown = capsys.readouterr()
    assert shown.out.split() == ["0x00d202ef8d", "0x000041d912ff", "0x00d202ef8d"]
    assert shown.err.count("\n") == 1 and "--wire-order" in shown.err


@pytest.mark.parametrize(
    ("words", "status", "said"),
    [
        ("encode --crc CRC-16/XMODEM --wire-order 0x00", 0, "warning: --wire-order has no effect"),
        ("encode --crc CRC-16/ARC --k 3 --wire-order 101", 0, "warning: --wire-order has no"),
        ("encode --crc CRC-5/USB --hex 0x00", 0, "will need --k"),
        ("decode --crc CRC-16/ARC 0x0000", 2, "no message"),
        ("encode --crc CRC-16/ARC 1,2,3", 2, "not a word"),
        ("encode --crc CRC-16/ARC --invert 0x00", 2, "add --k K"),
        ("encode --crc CRC-16/ARC --k 9000 --t 1 0x00", 2, "only detects"),
    ],
)
def test_what_the_commands_say(capsys, words, status, said):
    assert cli(*words.split()) == status
    assert said in capsys.readouterr().err


@pytest.mark.parametrize(("k", "version"), [(11, 1), (64, 1), (9000, 3)])
def test_a_manifest_keeps_the_algorithm_and_refuses_damage(k, version):
    code = crc("CRC-16/MODBUS", k, wire_order=True)
    manifest = to_manifest(code, "x")
    assert manifest["format"] == version
    assert (from_manifest(manifest), from_manifest(manifest).crc) == (code, code.crc)
    for damage in ({"start": "0x1"}, {"reflect_in": k == 11}, {"polynomial": "0x0"}):
        with pytest.raises(Refusal):
            from_manifest(manifest | {"crc": manifest["crc"] | damage})
    other = code.with_offset("0" * code.n)
    assert other.crc is None and from_manifest(to_manifest(other, "x")) == other
