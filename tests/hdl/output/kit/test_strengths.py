"""The C functions for erasures and for a t with each frame."""

import subprocess
from random import Random

import pytest
import reedsolo

from blockcoder import select
from blockcoder.hdl.output.kit.c_header import c_header
from blockcoder.model.channel.stimulus import Stimulus
from blockcoder.sim.c_header_options import options_fault
from tests.hdl.output.kit.test_c_header import build
from tests.tools import plant

RS = {"family": "rs", "n": 13, "k": 7, "symbol_bits": 4}
BOTH = {"frames": True, "erasures": True, "t_choices": (1, 3)}
DESIGNS = {
    "both": (RS | {"interleave": 3, "first_root": 2, "root_step": 2}, BOTH),
    "lsb": (RS | {"interleave": 2, "bit_order": "lsb"}, BOTH),
    "odd checks, a lower t and an offset": (
        RS | {"k": 6, "t": 2, "erased_valid": True},
        {"frames": False, "erasures": True, "t_choices": ()},
    ),
    "binary": ({"family": "bch", "k": 16, "t": 3}, BOTH | {"erasures": False}),
}


def header_of(folder, name):
    request, options = DESIGNS[name]
    code, path = select(**request), folder / "ecc.h"
    path.write_text(c_header(code, "ecc", **options))
    return path, lambda: options_fault(path, "ecc", Stimulus(code, Random(1), 0.3), 60, **options)


@pytest.mark.parametrize("name", DESIGNS)
def test_the_header_agrees_with_the_model(tmp_path, name):
    _, fault = header_of(tmp_path, name)
    assert fault() is None


@pytest.mark.slow
@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [
        (r"i-- > unsent;", "i-- > 0;"),
        (r"changes \? ", "erasures || changes ? "),
        (r"step \+ 1 \+ erasures - length", "erasures + 1"),
        (r"t == 1\) return ecc_at_t1_encode", "t <= 2) return ecc_at_t1_encode"),
    ],
)
def test_a_fault_in_the_header_is_found(tmp_path, pattern, replacement):
    path, fault = header_of(tmp_path, "lsb")
    plant(path, pattern, replacement)
    assert "but should be" in fault()


PROGRAM = """
#include <stdio.h>
#include "rs.h"
int main(void) {
    uint8_t frame[32] = "123456789", erased[15] = {1, 0, 1, 0, 0, 1, 1};
    fwrite(frame, 1, rs_encode_frame_at(3, frame, 72, frame) / 8, stdout);
    frame[0] = frame[1] = frame[2] = frame[5] = 0;
    putchar((int)rs_decode_frame_erasures_at(3, frame, 120, erased, frame));
    fwrite(frame, 1, 9, stdout);
    return 0;
}
"""


def test_a_weaker_frame_in_place_agrees_with_reedsolo(tmp_path):
    options = BOTH | {"t_choices": (3, 8)}
    (tmp_path / "rs.h").write_text(c_header(select(code="dvb_rs_204_188"), "rs", **options))
    coded = bytes(reedsolo.RSCodec(6).encode(b"123456789"))
    assert subprocess.check_output(build(tmp_path, PROGRAM)) == coded + b"\x01123456789"
