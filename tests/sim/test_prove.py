from random import Random

import pytest

from blockcoder.hdl.options import Options
from blockcoder.hdl.output.export import generate
from blockcoder.model.catalog import CATALOG, named
from blockcoder.model.families.registry import FAMILIES
from blockcoder.model.selection.by_size import choose
from blockcoder.sim.prove import prove
from tests.tools import (
    POSITIONAL,
    TEXTBOOK,
    VALID_WAITS_FOR_READY,
    cli,
    named_by_values,
    pairwise_cover,
    plant,
    random_code,
    simulated,
)

SECDED = choose(n=22, k=16)


def unproved(design, **options):
    return [finding for finding in prove(design, **options) if finding.verdict != "proved"]


def test_the_command_proves_the_textbook_code(tmp_path, capsys):
    generate(TEXTBOOK, tmp_path, options=Options(ram_depth=4))
    assert cli("prove", tmp_path) == 0
    shown = capsys.readouterr().out
    assert "a read gives the last value written" in shown and "NOT PROVED" not in shown
    assert "the log" in shown and "`verify`" not in shown


# Faults that have shipped in well-known cores, as edits of the decoder or the encoder.
SYNDROME = [f"syndrome{bit}" for bit in range(6)]
OUTPUT = r"assign {} = ([^;]*);"
FAULTS = {
    "an error in a check bit raises no flag": (
        {},
        OUTPUT.format("corrected"),
        r"assign corrected = (\1) & syndrome != 6'd1;",
    ),
    "reversed syndrome bits": ({}, r"\{" + ", ".join(SYNDROME[::-1]), "{" + ", ".join(SYNDROME)),
    "inverted parity": ({"flags": "fast"}, r"wire syndrome0 = ", "wire syndrome0 = 1'b1 ^ "),
    "a double error passes": (
        {"flags": "fast"},
        OUTPUT.format("uncorrectable"),
        r"assign uncorrectable = (\1) & syndrome != 6'd3;",
    ),
    "a bit flips on an unknown syndrome": (
        {},
        OUTPUT.format(r"message\[3\]"),
        r"assign message[3] = (\1) ^ (syndrome == 6'd62);",
    ),
    "one word in four million": (
        {},
        OUTPUT.format(r"message\[3\]"),
        r"assign message[3] = (\1) ^ (received == 22'h2abcde);",
    ),
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_planted_fault_fails_with_a_word_that_simulation_confirms(tmp_path, name):
    options, pattern, replacement = FAULTS[name]
    design = generate(SECDED, tmp_path, options=Options(**options))
    plant(design.source(design.module("decoder")), pattern, replacement)
    findings = unproved(design, modules=["decoder"])
    assert findings and {finding.verdict for finding in findings} == {"failed"}
    for (inputs,) in (finding.inputs for finding in findings):
        right, (got,) = SECDED.decode(inputs["received"]), simulated(design, "decoder", [inputs])
        assert any(value != getattr(right, port) for port, value in got.items())


def test_a_fault_for_one_message_in_2_to_the_64(tmp_path):
    design = generate(choose(n=72, k=64), tmp_path)
    rare = r"assign codeword[5] = (\1) ^ (message == 64'h0123456789abcdef);"
    plant(design.source(design.module("encoder")), OUTPUT.format(r"codeword\[5\]"), rare)
    (finding,) = unproved(design, modules=["encoder"])
    assert finding.inputs == [{"message": 0x0123456789ABCDEF}]


@pytest.mark.parametrize(
    ("code", "options", "kind", "pattern", "replacement", "cause"),
    [
        (SECDED.with_t(0), {}, "decoder", r"received\[0\]", "1'b0", "syndrome"),
        (SECDED, {}, "decoder", "assign corrected = ", r"\g<0>corrected ^ ", "loop"),
        (SECDED, {}, "decoder", r"received\[9\]", "1'bx", "should be"),
        (SECDED, {}, "decoder", "endmodule", "assign corrected = 1'b0; endmodule", "two drivers"),
        (SECDED, {}, "encoder", r"\[21:0\] codeword", "[22:0] codeword", "port"),
        (SECDED, {"pipeline": 1, "reset": "async"}, "encoder", " or posedge rst", "", "synchr"),
        (
            TEXTBOOK,
            {},
            "serial_encoder",
            *VALID_WAITS_FOR_READY,
            "depends",
        ),
        (
            SECDED,
            {"pipeline": 1},
            "decoder",
            r"assign syndrome = [^;]*",
            "assign syndrome = {6{syndrome0}}",
            "syndrome",
        ),
        (SECDED, {"pipeline": 1}, "encoder", r"if \(enable\) stage1", "stage1", "register"),
        (SECDED, {"pipeline": 2}, "encoder", r"\(rst\)", "(1'b0)", "out_valid"),
        (SECDED, {"pipeline": 1}, "encoder", "posedge", "negedge", "rising-edge"),
        (TEXTBOOK, {}, "serial_encoder", r"out_valid & out_ready", "out_valid", "out_"),
        (TEXTBOOK, {}, "serial_encoder", r"has_room = ~must_wait", "has_room = 1'b0", "never"),
        (TEXTBOOK, {}, "serial_decoder", r" \^ ", " | ", "is wrong"),
    ],
)
def test_other_faults(tmp_path, code, options, kind, pattern, replacement, cause):
    design = generate(code, tmp_path, options=Options(**options))
    plant(design.source(design.module(kind)), pattern, replacement)
    findings = unproved(design, modules=[kind])
    assert any(f.verdict == "failed" and cause in f.detail for f in findings), findings


@pytest.mark.parametrize(
    "disguise",
    [
        r"((\1 & ~\2) | (~\1 & \2))",
        r"(\1 ? ~\2 : \2)",
        r"(\1 ^ \2 ^ (&received[9:2] & ~received[5]))",
    ],
)
def test_an_edited_but_equivalent_file_passes(tmp_path, disguise):
    design = generate(choose(n=39, k=32), tmp_path)
    plant(
        design.source(design.module("decoder")), r"(received\[\d+\]) \^ (received\[\d+\])", disguise
    )
    assert not unproved(design, modules=["decoder"], timeout=120)


@pytest.mark.parametrize(
    ("kind", "pattern", "replacement", "reason"),
    [
        ("encoder", "endmodule", "", "yosys failed"),
        (
            "encoder",
            r"(assign codeword\[2\] = )([^;]*)",
            r"wire [1:0] v = {2{\2}}; \1v[message]",
            "X",
        ),
        ("serial_encoder", r"in_data & has_room", r"\g<0> & ~clk", "clk"),
    ],
)
def test_what_cannot_be_judged_is_no_pass(tmp_path, kind, pattern, replacement, reason):
    design = generate(TEXTBOOK, tmp_path)
    plant(design.source(design.module(kind)), pattern, replacement)
    assert reason in unproved(design, modules=[kind])[0].detail


@pytest.mark.slow
def test_a_table_too_large_for_sat_is_not_proved_at_once(tmp_path):
    design = generate(choose(k=16, t=8, family="bch").with_t(3), tmp_path)
    (finding,) = prove(design, modules=["decoder"])
    assert finding.verdict == "not proved" and "20,000 patterns" in finding.detail


def test_a_time_out_is_no_pass(tmp_path, capsys):
    generate(choose(n=23, k=12), tmp_path)
    assert cli("prove", tmp_path, "--module", "decoder", "--timeout", 1e-9) == 1
    assert "NOT PROVED" in capsys.readouterr().out


CODES = {
    family: choose(k=10, family=family, d=3 if family == "bch" else None)
    for family in FAMILIES
    if family != "best"
}
CODES |= {
    "best": choose(n=20, k=9),
    "bch2": choose(k=32, t=2, family="bch", extended=True),
    "bch3": choose(k=20, t=3, family="bch"),
    "majority": choose(n=21, k=1),
    "narrowest": choose(n=2, k=1),
    "positional": POSITIONAL,
    "random": random_code(Random(1), 14, 5),
    "detector": SECDED.with_t(0),
    "inverted": SECDED.inverted().with_bit_order("lsb"),
}


@pytest.mark.slow
@pytest.mark.parametrize(
    "setting",
    list(
        pairwise_cover(
            code=list(CODES),
            flags=("exact", "fast"),
            target=("gates", "lut4"),
            pipeline=(0, 2),
            serial_width=(1, 3),
            reset=("sync", "async-low"),
        )
    ),
    ids=named_by_values,
)
def test_every_family_with_every_option(tmp_path, setting):
    options = Options.pick(setting | {"codeword_output": setting["pipeline"] == 0})
    assert not unproved(generate(CODES[setting["code"]], tmp_path, options=options))


# The others have only a sequential decoder, whose proof has tests of its own.
PARALLEL_CODES = [name for name, entry in CATALOG.items() if not entry.build and "fire" not in name]


@pytest.mark.slow
@pytest.mark.parametrize("name", PARALLEL_CODES)
def test_every_named_code(tmp_path, name):
    assert not unproved(generate(named(name), tmp_path), modules=["encoder", "decoder"])


@pytest.mark.slow
@pytest.mark.parametrize("width", [1, 4])
def test_the_lean_coder(tmp_path, width):
    options = Options(serial="lean", serial_width=width)
    assert not unproved(generate(choose(n=15, k=7), tmp_path, options=options))


@pytest.mark.slow
@pytest.mark.parametrize(("n", "k", "symbol_bits"), [(18, 16, 8), (12, 8, 4)])
def test_every_fault_of_every_chip(tmp_path, n, k, symbol_bits):
    code = choose(family="rs", n=n, k=k, symbol_bits=symbol_bits).with_t(1)
    options = Options(target="lut4", sequential="correct", flags="fast")
    assert code.correctable_count == n * (2**symbol_bits - 1)
    assert not unproved(generate(code, tmp_path, options=options))


@pytest.mark.slow
def test_among_four_billion_syndromes_the_wrong_one_is_found(tmp_path):
    code = choose(family="rs", n=7, k=3).with_t(1)
    design = generate(code, tmp_path, options=Options(only=("decoder",)))
    findings = prove(design)
    assert {finding.verdict for finding in findings} == {"proved"}
    assert any("rare syndromes" in finding.detail for finding in findings)
    wrong = r"assign corrected = (\1) ^ (syndrome == 32'h12345678);"
    plant(design.source(design.module("decoder")), OUTPUT.format("corrected"), wrong)
    (failed,) = unproved(design)
    assert failed.verdict == "failed" and code.syndrome(failed.inputs[0]["received"]) == 0x12345678


@pytest.mark.slow
def test_a_decoder_that_multiplies_power_sums(tmp_path):
    code = choose(family="rs", n=36, k=32).with_t(1)
    design = generate(code, tmp_path, options=Options(only=("decoder",)))
    assert {finding.verdict for finding in prove(design)} == {"proved"}
    wrong = r"\g<0>(syndrome[15:0] == 16'hbeef) | "
    plant(design.source(design.module("decoder")), "wire one_ratio0 = ", wrong)
    (failed,) = (found for found in prove(design) if found.verdict != "proved")
    assert failed.verdict == "failed"
    assert code.syndrome(failed.inputs[0]["received"]) & 0xFFFF == 0xBEEF


def _after_words(count):
    """An edit that inverts out_last once this many words have left."""
    counter = (
        "reg [3:0] gone = 0; always @(posedge clk) if (rst) gone <= 0; "
        "else if (out_valid & out_ready & out_last) gone <= gone + 1;"
    )
    return r"assign out_last = ([^;]*);", rf"{counter} assign out_last = (\1) ^ (gone == {count});"


def _after_stalls(count):
    """An edit that inverts out_last once the sink has stalled for this many clocks in a row."""
    counter = (
        "reg [3:0] waited = 0; always @(posedge clk) if (rst) waited <= 0; "
        "else waited <= out_ready ? 0 : waited + 1;"
    )
    wrong = rf"{counter} assign out_last = (\1) ^ (waited == {count});"
    return r"assign out_last = ([^;]*);", wrong


@pytest.mark.parametrize("serial", ["textbook", "lean"])
@pytest.mark.parametrize("edit", [_after_words(11), _after_stalls(13)], ids=["words", "stalls"])
def test_a_serial_proof_has_no_bound(tmp_path, serial, edit):
    design = generate(TEXTBOOK, tmp_path, options=Options(serial=serial, only=["serial_encoder"]))
    plant(design.source(design.modules[0]), *edit)
    assert [finding.verdict for finding in unproved(design)] == ["failed"]


def test_a_decoder_that_keeps_part_of_the_word_before_is_refuted(tmp_path):
    design = generate(TEXTBOOK, tmp_path, options=Options(only=["serial_decoder"]))
    stale = (
        "reg last_bit = 0; always @(posedge clk) if (rst) last_bit <= 0; "
        "else if (out_valid & out_ready & out_last) last_bit <= out_data; "
        r"assign out_last = (\1) ^ last_bit;"
    )
    plant(design.source(design.modules[0]), r"assign out_last = ([^;]*);", stale)
    (finding,) = unproved(design)
    assert finding.verdict == "failed" and len(finding.inputs) > 14


def test_a_long_serial_coder_leaves_its_stalls_to_verify(tmp_path, capsys):
    generate(choose(n=39, k=32), tmp_path, options=Options(only=["serial_encoder"]))
    assert cli("prove", tmp_path) == 0
    assert "verify` in ecc_39_32_serial_encoder: stalls" in capsys.readouterr().out
