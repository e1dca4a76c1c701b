"""The proof of each form of the sequential decoder's solver."""

import pytest

from tests.hdl.cores.test_sequential import rs
from tests.hdl.cores.test_solver import FORMS
from tests.sim.test_sequential_proof import EVERY_WORD, decoder, failed, proved

pytestmark = pytest.mark.slow

ROUND = "each round"
START = "starts from all the power sums"
CONTROL = "hands each solution on"
# The form, the text of the sound decoder, what it is changed to, and a property that then fails.
FAULTS = {
    "no 0 above the highest cell": ("rows", r"before_last \? 4'd0 : ", "", ROUND),
    "theta is copied too long": ("rows", r"round_at0 & ~shift_is_last", "round_at0", ROUND),
    "a multiple of 1": ("rows", r"GAMMA_ONE = 7'd17", "GAMMA_ONE = 7'd1", START),
    "a rare discrepancy": ("rows", r"\(\|discrepancy\[3:0\]\)", "(|discrepancy[3:1])", ROUND),
    "the top row on time": ("digits", r"idle \| finishing", "idle | digit_is_last", ROUND),
    "a mark that wraps round": ("binary, digits", r" & ~shift_is_last", "", ROUND),
    "a word for two solvers": (
        "two solvers",
        r"(solver1_i_valid = .*) & taker_\w+",
        r"\1",
        CONTROL,
    ),
    "a solution out of turn": (
        "two solvers",
        r"(solver0_o_ready = .*) & giver_at0",
        r"\1",
        CONTROL,
    ),
    "the other's solution": (
        "two solvers",
        r"\? solver0_o_payload",
        "? solver1_o_payload",
        "starts from the solution",
    ),
}


@pytest.mark.parametrize("name", ["digits", "rows", "two solvers", "binary, a word in each clock"])
def test_a_form_is_proved_whole(tmp_path, name):
    code, width, _ = FORMS[name]
    assert EVERY_WORD in proved(decoder(tmp_path, code, width))


@pytest.mark.parametrize("name", FAULTS)
def test_each_kind_of_fault_fails(tmp_path, name):
    form, pattern, replacement, words = FAULTS[name]
    code, width, _ = FORMS[form]
    assert words in failed(decoder(tmp_path, code, width), pattern, replacement)


def test_syndromes_that_wait_beside_delta_are_proved(tmp_path):
    code = rs(n=63, k=57, symbol_bits=6)
    design = decoder(tmp_path, code, 6, target="lut6")
    assert "Berlekamp" in "; ".join(proved(design))
    assert ROUND in failed(design, r"joining\[2\] \?", "joining[1] ?")
