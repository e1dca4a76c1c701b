"""The ports, the manifest and the refusals of `erasures` and `t_choices`."""

import pytest

from blockcoder import Refusal, choose, named
from blockcoder.hdl.modules import choose_kinds, inspected
from blockcoder.hdl.options import Options
from blockcoder.model.families.bch import bch
from blockcoder.model.families.reed_solomon import reed_solomon

RS = reed_solomon(15, 7, symbol_bits=4)
STRENGTHS = {"frames": "plain", "t_choices": (1, 2)}


def widths(code, kind, **options):
    def of(block):
        return {name: len(port) for name, port in block.ports.items()}

    return inspected(code, Options(**options), [kind], of)[0]


def test_ports():
    plain = widths(RS, "sequential_decoder", erasures=True, serial_width=12)
    assert (plain["in_erased"], plain["out_error_count"], "in_last" in plain) == (3, 4, False)
    both = {"erasures": True, "t_choices": [4, 2], "serial_width": 12}
    assert widths(RS, "sequential_decoder", frames="axi", **both)["s_axis_tuser"] == 6
    assert widths(RS, "serial_encoder", frames="axi", **both)["s_axis_tuser"] == 3
    assert widths(RS, "serial_encoder", frames="plain", **both)["in_t"] == 3


def test_strengths_choose_the_modules_that_can_take_them():
    code = bch(7, 2)
    options = Options(**STRENGTHS).for_code(code)
    choice = choose_kinds(code, options)
    assert (options.serial, options.sequential) == ("lean", "correct")
    assert [kind.name for kind in choice.left_out] == ["serial_decoder"]
    assert "1,2" in options.words()
    strengths = options.manifest_entries(code)["strengths"]
    assert strengths[0] == {"t": 1, "n": 15, "k": 11, "fingerprint": bch(11, 1).fingerprint}


@pytest.mark.parametrize(
    ("code", "options", "cause"),
    [
        (bch(7, 2), {"erasures": True}, "`erasures` needs a Reed-Solomon code"),
        (RS.with_t(0), {"erasures": True}, "t = 0 only detects"),
        (RS, {"t_choices": (2, 4)}, "needs `frames`"),
        (RS, STRENGTHS, "own t, which is 4"),
        (RS, {"frames": "axi", "t_choices": (0, 4)}, "at least 1"),
        (RS, {"frames": "axi", "t_choices": (4, 4)}, "two strengths or more"),
        (named("linux_nand_bch_4148_4096"), {"frames": "axi", "t_choices": (2, 4)}, "erased_valid"),
        (choose(family="golay", n=23, k=12).with_t(2), STRENGTHS, "Only a Reed-Solomon code, or"),
        (bch(7, 2), {**STRENGTHS, "only": "serial_decoder"}, "cannot take in_t"),
    ],
)
def test_refusals(code, options, cause):
    with pytest.raises(Refusal, match=cause):
        choose_kinds(code, Options(**options).for_code(code))
