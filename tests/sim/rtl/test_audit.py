"""Auditing decoders: ours, ours with faults, and LiteX's."""

import re

import pytest
from litex.soc.cores.ecc import ECCDecoder, ECCEncoder
from migen.fhdl.verilog import convert

from blockcoder import Design, Options, Refusal, Rtl, audit, choose, generate
from blockcoder.hdl.tools.toolchain import run_yosys
from tests.tools import POSITIONAL, cli, plant, simulated

PARITY = choose(n=3, k=2)
SECDED = choose(n=22, k=16)


def decoder_file(folder, code=SECDED, **options):
    design = generate(code, folder, options=Options(only="decoder", **options))
    return design, design.source(design.modules[0])


@pytest.mark.parametrize(
    ("code", "options", "flags"),
    [
        (choose(n=72, k=64).inverted(), {"target": "lut4"}, "exact"),
        (SECDED.with_bit_order("lsb"), {"flags": "fast", "target": "gates"}, "fast"),
        (SECDED.with_t(0), {}, "exact"),
        (POSITIONAL, {"target": "lut6"}, "exact"),
        (choose(k=8, t=2, d=6), {}, "exact"),
        (choose(k=8, family="daec"), {}, "exact"),
    ],
)
def test_our_own_decoders_pass(tmp_path, code, options, flags):
    result = audit(Rtl(decoder_file(tmp_path, code, **options)[1]), code)
    assert result.passed and len(result.findings) >= 4
    assert (result.flags, result.changes_flagged_data) == (flags, False)


@pytest.mark.parametrize(
    ("port", "fault", "claim"),
    [
        (r"message\[3\]", "received == 22'h{single:x}", "single error is corrected"),
        (r"message\[9\]", "received == 22'h{clean:x}", "codeword gives its message"),
        ("corrected", "syndrome == 6'd1", "reported as corrected"),
        ("uncorrectable", "syndrome == 6'd3", "double error"),
        ("uncorrectable", "received == 22'h{clean:x}", "no flag"),
        ("syndrome", "{{5'b0, received[9]}}", "parity checks"),
        ("syndrome", "{{5'b0, syndrome0}}", "parity checks"),
    ],
)
def test_a_planted_fault_comes_with_a_word_that_simulation_confirms(tmp_path, port, fault, claim):
    design, source = decoder_file(tmp_path)
    fault = fault.format(clean=SECDED.encode(0xBEEF), single=SECDED.encode(0xBEEF) ^ 1 << 12)
    plant(
        source,
        rf"assign {port} = ([^;]*);",
        rf"assign {port} = (\1) ^ ({fault});".replace("\\[", "[").replace("\\]", "]"),
    )
    result = audit(Rtl(source), SECDED)
    (finding,) = (finding for finding in result.findings if finding.verdict != "proved")
    assert not result.passed and claim in finding.property
    right, (got,) = (
        SECDED.decode(finding.inputs[0]["received"]),
        simulated(design, "decoder", finding.inputs),
    )
    assert any(value != getattr(right, name) for name, value in got.items())


def test_a_flag_may_be_any_of_several_outputs(tmp_path):
    _, source = decoder_file(tmp_path)
    (tmp_path / "split.v").write_text(
        "module split (input [21:0] word, output odd, even);\n"
        f"wire any; {source.stem} core (.received(word), .corrected(any));\n"
        "assign odd = any & word[0], even = any & ~word[0];\nendmodule\n"
    )
    for signal, passes in (("{odd,even}", True), ("odd", False)):
        rtl = Rtl([source, tmp_path / "split.v"], ports={"corrected": signal})
        assert audit(rtl, SECDED).passed == passes


def test_a_decoder_of_another_size_is_refused(tmp_path):
    with pytest.raises(Refusal, match="22 bits"):
        audit(Rtl(decoder_file(tmp_path)[1]), POSITIONAL)


@pytest.mark.parametrize("k", [11, pytest.param(64, marks=pytest.mark.slow)])
def test_replacing_the_core_of_litex(tmp_path, monkeypatch, capsys, k):
    monkeypatch.chdir(tmp_path)
    encoder, decoder = ECCEncoder(k), ECCDecoder(k)
    for core, name, ports in ((encoder, "enc", "i o"), (decoder, "dec", "i o sec ded enable")):
        signals = {getattr(core, port) for port in ports.split()}
        for port in ports.split():
            getattr(core, port).name_override = port
        convert(core, signals, name=name).write(f"{name}.v")
    assert cli("generate", "--rtl", "enc.v", "--name", "mine", "--out", ".") == 0
    n = Design.load("mine.json").code.n
    (tmp_path / "both.v").write_text(
        f"module both (input [{k - 1}:0] m, output same); wire [{n - 1}:0] a, b;"
        "enc theirs (.i(m), .o(a)); mine_encoder ours (m, b); assign same = a == b; endmodule"
    )
    # Yosys's own solver judges the short one; XORs as wide as the long one's are beyond it.
    checks = (
        ["sat -verify -prove same 1"]
        if k < 16
        else [
            f"sat -verify -prove same 1 -set m {k}'d{m}"
            for m in (0, *(1 << bit for bit in range(k)))
        ]
    )
    run_yosys(
        f"read_verilog enc.v mine_encoder.v both.v; prep -flatten -top both; {'; '.join(checks)}",
        tmp_path,
    )

    words = [
        "audit",
        "dec.v",
        "--code",
        "mine.json",
        "--tie",
        "enable=1",
        "--port",
        "uncorrectable=ded",
    ]
    assert cli(*words) == 0
    shown = capsys.readouterr().out
    assert "It changes data" in shown and "Not checked: sec" in shown
    # It raises no flag for an error in its overall parity bit.
    assert cli(*words, "--port", "corrected=sec") == 1
    assert "bit 0 flipped), sec = 1'h0" in capsys.readouterr().out


def parity_checker(folder, ports, body):
    (folder / "d.v").write_text(f"module d (input [2:0] c, {ports});\n{body}\nendmodule\n")
    return folder / "d.v"


def test_every_output_bit_without_a_role_is_named(tmp_path):
    file = parity_checker(
        tmp_path,
        "output [9:2] a, output [0:3] b, output e",
        "assign a = {3'b0, c[2:1], 2'b0, ^c}, b = {1'b0, ^c, 2'b0}, e = 0;",
    )
    roles = {"message": "a[6:5]", "uncorrectable": "b[1]", "syndrome": "a[2]"}
    result = audit(Rtl(file, ports=roles), PARITY)
    assert result.passed
    assert "Not checked: a[9:7], a[4:3], b[0], b[2:3], e." in " ".join(result.remarks)


@pytest.mark.parametrize(("width", "value"), [(1, "0"), (3, "0"), (3, "5"), (2, "c[1:0] ^ c[1:0]")])
def test_a_constant_syndrome_fails_at_any_width(tmp_path, width, value):
    file = parity_checker(
        tmp_path, f"output [{width - 1}:0] syndrome", f"assign syndrome = {value};"
    )
    (finding,) = audit(Rtl(file, ports={"received": "c"}), PARITY).findings
    assert finding.verdict == "failed" and finding.inputs


def test_an_incomplete_sensitivity_list_warns(tmp_path, capsys):
    """A block named `bad_X` lacks X, in whole or in part. The others are complete."""
    blocks = {
        "bad_a": "always @(b) y = a[0] & b;",
        "bad_b": "always @(a) if (b) y = a[1]; else y = 0;",
        "bad_a_part": "always @(a[1:0] or b) y = a[2] ^ b;",
        "bad_a_whole": "always @(a[0], a[1]) y = ^a;",
        "bad_b_index": "reg [1:0] t; always @(a) begin t = 0; t[b] = a[0]; y = t[0]; end",
        "bad_b_function": "function f(input x); f = x & b; endfunction always @(a) y = f(a[0]);",
        "whole": "always @(a or b) y = a[b];",
        "parts": "always @(a[2] or a[1:0]) y = ^a & a[1+:1];",
        "star": "always @* y = a[0] & b;",
        "local": "integer i; always @(a) begin y = 0; for (i=0; i<3; i=i+1) y = y ^ a[i]; end",
        "constant": "localparam P = 1; wire one = 1; always @(b) y = b & P & one;",
        "dead": "if (0) begin always @(b) y = a[0]; end else begin always @(b) y = b; end",
    }
    text, instances = "", "assign uncorrectable = ^c;"
    for name, body in blocks.items():
        text += f"module {name}_m (input [2:0] a, input b, output reg y); {body} endmodule\n"
        instances += f"{name}_m {name}_i (c, c[0], );"
    (tmp_path / "parts.v").write_text(text)
    file = parity_checker(tmp_path, "output uncorrectable", instances)
    assert audit(Rtl([file, tmp_path / "parts.v"]), PARITY).passed
    warned = re.findall(
        r"warning: in (\w+)_m, an always block reads (\w+),", capsys.readouterr().err
    )
    assert dict(warned) == {name: name[4] for name in blocks if name.startswith("bad_")}
