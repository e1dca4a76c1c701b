"""The kit of a design with frames: its C functions, and what `verify` finds in its files."""

import subprocess
import zlib
from random import Random

import pytest
import reedsolo

from blockcoder import Options, generate, select
from blockcoder.hdl.output.kit.c_header import c_header
from blockcoder.model.channel.stimulus import Stimulus
from blockcoder.sim.c_header import header_fault
from blockcoder.sim.other_files import wrong_kit_files
from tests.hdl.output.kit.test_c_header import build
from tests.tools import POSITIONAL, plant

RS = {"family": "rs", "n": 15, "k": 11, "symbol_bits": 4}
REQUESTS = {
    "interleaved symbols": RS | {"interleave": 3, "shorten": 2, "bit_order": "lsb"},
    "extended": {"family": "bch", "n": 32, "k": 21},
    "bursts": {"poly": "x^6+x^5+x^4+x^3+1", "n": 15, "burst": 3},
    "a CRC that corrects": {"crc": "CRC-16/MODBUS", "k": 64, "t": 1, "wire_order": True},
    "an interleaved CRC": {"crc": "CRC-16/X-25", "k": 32, "interleave": 2, "bit_order": "lsb"},
    "no whole bytes": {"crc": "CRC-5/USB", "k": 11},
    "a wide CRC": {"crc": "CRC-82/DARC", "k": 96},
}


@pytest.mark.parametrize("name", [*REQUESTS, "one length"])
def test_the_header_agrees_with_the_model(tmp_path, name):
    code = select(**REQUESTS[name]) if name in REQUESTS else POSITIONAL
    (tmp_path / "ecc.h").write_text(c_header(code, "ecc", frames=True))
    stimulus = Stimulus(code, Random(1), effort=0.2)
    assert header_fault(tmp_path / "ecc.h", "ecc", stimulus, timeout=60, frames=True) is None


PROGRAM = """
#include <stdio.h>
#include "fcs.h"
#include "rs.h"
int main(void) {
    uint8_t frame[64] = "123456789";
    fwrite(frame, 1, fcs_encode_frame(frame, 72, frame) / 8, stdout);
    fwrite(frame, 1, rs_encode_frame(frame, 104, frame) / 8, stdout);
    frame[3] ^= 0x55;
    putchar((int)rs_decode_frame(frame, 232, frame));
    putchar((int)fcs_decode_frame(frame, 104, frame));
    putchar((int)fcs_decode_frame(frame, 32, frame));
    return 0;
}
"""


def test_frames_in_place_agree_with_zlib_and_reedsolo(tmp_path):
    codes = {
        "fcs": select(crc="CRC-32/ISO-HDLC", k=8 * 9000, wire_order=True),
        "rs": select(code="dvb_rs_204_188"),
    }
    for name, code in codes.items():
        (tmp_path / f"{name}.h").write_text(c_header(code, name, frames=True))
    checked = b"123456789" + zlib.crc32(b"123456789").to_bytes(4, "little")
    coded = bytes(reedsolo.RSCodec(16).encode(checked))
    assert subprocess.check_output(build(tmp_path, PROGRAM)) == checked + coded + bytes([1, 0, 6])


FAULTS = {
    "c.h": (r"all_zero = 0;", "", "the status of c_decode_frame"),
    "c_serial_decoder_out.hex": (r" 1 6 2\n", " 1 2 2\n", "should be 0 3 1 6 2"),
    "c_serial_encoder_in.hex": (r"\Z", "5 3 0\n", "it ends in the middle of a word"),
    "c_serial_encoder_out.hex": (r"[^\n]*\n\Z", "", "beats, and should have"),
}


def test_verify_finds_faults_in_the_kits_files(tmp_path):
    code = select(family="rs", n=7, k=5, symbol_bits=3)
    options = Options(kit=True, frames="axi", serial_width=6, only="serial_encoder,serial_decoder")
    design = generate(code, tmp_path, name="c", options=options)
    stimulus = Stimulus(code, Random(1), effort=0.1)
    assert wrong_kit_files(design, stimulus, timeout=60) == {}
    for file, (pattern, replacement, cause) in FAULTS.items():
        path = tmp_path / "kit" / file
        right = path.read_text()
        plant(path, pattern, replacement)
        assert cause in wrong_kit_files(design, stimulus, timeout=60)[f"kit/{file}"]
        path.write_text(right)
