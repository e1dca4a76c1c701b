import binascii
import zlib
from random import Random

import pytest

from blockcoder import Refusal, crc
from blockcoder.hdl.crc import CRCS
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
    ("name", "k", "cause"), [("CRC-32", 8, "ISO-HDLC"), ("CRC-5/USB", 11, "bytes")]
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
