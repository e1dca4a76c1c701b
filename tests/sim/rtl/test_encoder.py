"""Reading a code from RTL."""

from random import Random

import pytest

from blockcoder import Options, Refusal, Rtl, choose, generate, load_rtl
from tests.tools import POSITIONAL, TEXTBOOK, cli, plant, random_code, simulated

OURS = {
    "generic": choose(k=64, d=4).with_bit_order("lsb").inverted(),
    "lut4": POSITIONAL,
    "lut6": random_code(Random(1), 17, 6).with_offset("01" * 8 + "1"),
    "gates": choose(k=16, t=2).with_bit_order("lsb"),
}
HAMMING = "{d[0] ^ d[1] ^ d[2], d[0] ^ d[1] ^ d[3], d[0] ^ d[2] ^ d[3]}"
ROWS = ["1000111", "0100011", "0010101", "0001110"]


def module(body, ports="input [3:0] d, output [2:0] p", name="enc"):
    return f"module {name} ({ports});\n{body}\nendmodule\n"


def read(folder, text, file="a; b's.v", **options):
    (folder / file).write_text(text)
    return load_rtl(Rtl(folder / file, **options))[0]


@pytest.mark.parametrize("target", OURS)
def test_our_own_encoders_give_back_their_fingerprints(tmp_path, target):
    code = OURS[target]
    design = generate(code, tmp_path, options=Options(target=target, only="encoder"))
    found, _ = load_rtl(Rtl(design.source(design.modules[0])), bit_order=code.bit_order)
    assert found.fingerprint == code.fingerprint


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (module(f"assign p = {HAMMING};", "input clk, input [3:0] d, output [2:0] p"), {}),
        (module(f"wire [2:0] bit = {HAMMING}; assign p = bit;"), {}),
        (
            module(
                "assign p[2] = (3'd0 + d[0] + d[1] + d[2]) % 3'd2;"
                "assign p[1:0] = {d[0] ? d[1] ~^ d[3] : d[1] != d[3], ^(d & 13)};"
            ),
            {},
        ),
        (
            module(f"assign p = on == 2 ? {HAMMING} : 0;", "input [3:0] d, on, output [2:0] p"),
            {"ties": {"on": "4'b0010"}},
        ),
        (
            module(
                f"wire [3:0] d = {{hi[5], hi[6], lo}}; assign p = {HAMMING}; assign any = |d;",
                "input [1:0] lo, input [4:6] hi, output [2:0] p, output any",
            ),
            {"ports": {"message": "{hi[5:6], lo}", "checks": "p"}},
        ),
        (
            module(f"assign p = {HAMMING};") + module("assign p = 0;", name="other"),
            {"top": "enc"},
        ),
        (
            module(f"parameter A = 1; assign p = {HAMMING} ^ A ^ `B;"),
            {"params": {"A": "3'd5"}, "defines": {"B": 5}},
        ),
    ],
)
def test_ways_to_write_one_encoder(tmp_path, text, options):
    code = read(tmp_path, text, **options)
    assert (code.G.strings(), code.offset, code.bit_order) == (ROWS, "0" * 7, "lsb")


def test_packages_includes_and_constant_functions(tmp_path, capsys):
    (tmp_path / "my headers").mkdir()
    (tmp_path / "my headers/width.svh").write_text("`define K 64")
    (tmp_path / "package.sv").write_text(
        """`include "width.svh"
        package ecc;
          function automatic logic [`K-1:0] mask(int row);
            int at = 0;
            for (int place = 1; at < `K; place++)
              if ($countones(place) > 1) mask[at++] = place[row];
          endfunction
        endpackage"""
    )
    body = "for (genvar i = 0; i < 7; i++) assign p[i] = ^(d & ecc::mask(i));"
    (tmp_path / "enc.sv").write_text(module(body, "input [63:0] d, output [6:0] p"))
    files = [tmp_path / "package.sv", tmp_path / "enc.sv"]
    assert cli("info", "--rtl", *files) == 2 and "--include" in capsys.readouterr().err
    words = ["--include", tmp_path / "my headers", "--vector", "--hex"]
    assert cli("encode", *words, "--rtl", *files, "0x8000000000000000") == 0
    # The last data bit has place 71.
    assert capsys.readouterr().out == f"{71 << 64 | 1 << 63:#x}\n"


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (module("assign p = {d[3] | d[2], d[1:0]};"), {}, r"p\[2\] is not linear"),
        (module("assign p = {1'bx, ^d, d[0]};"), {}, r"p\[2\] is X"),
        (module("assign p[1:0] = {^d, d[0]};"), {}, r"p\[2\] is X"),
        (module("wire [2:0] v = {3{^d}}; assign p = {v[d[1:0]], ^d, d[0]};"), {}, r"p\[2\] is X"),
        (module("assign p = {p[2] ^ d[0], d[1], ^d};"), {}, "loop"),
        (module("assign p = d[2:0] ^ d[2:1];"), {}, r"does not depend on d\[3\]"),
        (module("assign p = ;"), {}, "s.v:2"),
        (module("other u (d, p);"), {}, "Name its file"),
        (module("assign p = d;") + module("assign p = d;", name="two"), {}, "enc, two.*top=MODULE"),
        (module("assign p = d;"), {"top": "x; shell"}, "no module name"),
        (module("assign p = d;"), {"params": {"A": "1 -I /"}}, "no plain value"),
        (module(f"assign p = {HAMMING};"), {"params": {"Width": 8}}, "no parameter Width"),
        (module("assign p = d;"), {"ties": {"e": 1}}, "no input e"),
        (module("assign p = d;"), {"ties": {"d": 16}}, "does not fit"),
        (module("assign p = d;"), {"ports": {"data": "d"}}, "no role"),
        (module("assign p = d;"), {"ports": {"message": "d[4:0]"}}, "no part of d"),
        (module("assign p = d ^ d[3];"), {"ports": {"codeword": "p"}}, "Two messages"),
        (
            module(
                f"always @(posedge c) p <= {HAMMING};", "input c, input [3:0] d, output reg [2:0] p"
            ),
            {},
            "register",
        ),
        (
            module(f"assign p = {HAMMING} & e;", "input [3:0] d, e, output [2:0] p"),
            {"ports": {"message": "d"}},
            "ties={.e.: 1}",
        ),
    ],
)
def test_refusals(tmp_path, text, options, cause):
    with pytest.raises(Refusal, match=cause):
        read(tmp_path, text, **options)


@pytest.mark.parametrize("word", [0, 1 << 9, 0x0123456789ABCDEF])
def test_a_fault_for_one_input_in_2_to_the_64(tmp_path, word):
    design = generate(choose(n=72, k=64), tmp_path, options=Options(only="encoder"))
    source = design.source(design.modules[0])
    plant(source, r"assign codeword\[5\] = ", rf"\g<0>(message == 64'd{word}) ^ ")
    with pytest.raises(Refusal, match=f"For message = 64'h{word:x} "):
        load_rtl(Rtl(source))


def test_the_other_bit_order_keeps_the_bits_on_the_ports(tmp_path):
    design = generate(TEXTBOOK, tmp_path, options=Options(only="encoder"))
    code, _ = load_rtl(Rtl(design.source(design.modules[0])))
    outputs = simulated(design, "encoder", [{"message": m} for m in range(16)])
    assert [o["codeword"] for o in outputs] == list(map(code.encode, range(16)))
