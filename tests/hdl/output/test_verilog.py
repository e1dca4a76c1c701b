"""The emitted text: clean, stable, and right in other tools than Amaranth."""

import re
import subprocess
import sys
from dataclasses import replace

import pytest
from amaranth.back import rtlil

from blockcoder.hdl.modules import blocks
from blockcoder.hdl.options import Options
from blockcoder.hdl.output.export import generate
from blockcoder.model.code import Code
from blockcoder.model.families.cyclic import cyclic
from blockcoder.model.selection.by_size import choose
from blockcoder.sim.verify import verify
from tests.tools import POSITIONAL, TEXTBOOK, failures, lint

EVERYTHING = {"stream": "axi", "ram_depth": 12, "ram_scrub": 3, "ram_inject": True}
DESIGNS = {
    "textbook": (TEXTBOOK, Options()),
    "positional": (POSITIONAL, Options(target="lut6", reset="sync-low", stream="plain")),
    "narrowest": (choose(n=2, k=1), Options(ram_depth=2, serial_width=2, stream="plain")),
    "degenerate": (Code.from_generator(["1000", "0110"]), Options(pipeline=2, serial="textbook")),
    "everything": (
        choose(k=20, d=4).with_bit_order("lsb").inverted(),
        Options(target="lut4", pipeline=2, reset="async-low", serial_width=3, **EVERYTHING),
    ),
    "lean": (
        choose(k=11, t=2),
        Options(serial="lean", serial_width=4, reset="async", ram_depth=16, ram_external=True),
    ),
    "lean_table": (
        choose(k=9, d=4).inverted(),
        Options(serial="lean", flags="fast", target="gates", ram_depth=4, ram_no_fill=True),
    ),
    "bch": (
        choose(family="bch", n=30, k=16).inverted(),
        Options(sequential="correct", serial_width=4, reset="async"),
    ),
    "crc": (
        cyclic(0x107, 28).with_t(0),
        Options(sequential="correct", serial="lean", serial_width=4),
    ),
    "golay": (choose(n=23, k=12), Options(codeword_output=True, serial_width=5)),
}


@pytest.fixture(scope="module", params=DESIGNS)
def design(request, tmp_path_factory):
    code, options = DESIGNS[request.param]
    return generate(code, tmp_path_factory.mktemp("v"), name=request.param, options=options)


def test_lint_is_clean_and_no_name_is_escaped(design):
    for module in design.modules:
        text = design.source(module).read_text()
        assert lint(design.source(module)) == ""
        assert text.isascii() and "\\" not in text and "$" not in text
        assert ("(*" in text) <= (design.options.target != "generic")


@pytest.mark.slow
def test_it_works_after_reset_without_initial_values(design, tmp_path):
    options = replace(design.options, no_initial=True, vhdl=True)
    bare = generate(design.code, tmp_path, options=options)
    for module, twin in zip(bare.modules, bare.twins(), strict=True):
        assert not re.search(r"(?m)^ *initial", bare.source(module).read_text())
        assert not re.search(r"signal [^;]*:=", twin.read_text())
    assert not failures(verify(bare, simulator="icarus", effort=0.2))
    shown = flags_after_one_reset(bare)
    assert shown and set(shown) <= {"0", "1"}


def flags_after_one_reset(design):
    """Every valid, ready and flag, on each of the idle clocks that follow. All data is X."""
    active, lines = int(not design.options.reset_is_low), []
    for module in (module for module in design.modules if module.clocked):
        pins = {"clk": "clk", design.options.reset_port: "reset"}
        pins |= {
            p.name: "1'b0" for p in module.ports if p.is_input and re.search("valid|clear", p.name)
        }
        pins |= {
            p.name: "1'b1"
            for p in module.ports
            if p.is_input and re.search("ready|^enable", p.name)
        }
        control = "valid|ready|correct|last|user|count|enable"
        outputs = (p.name for p in module.ports if not p.is_input and re.search(control, p.name))
        shown = ", ".join(f"{module.kind}.{name}" for name in outputs)
        lines.append(
            f"{module.name} {module.kind} ({', '.join(f'.{p}({v})' for p, v in pins.items())});"
        )
        lines.append(f"always @(negedge clk) if ($time) $strobeb({shown});")
    bench = design.folder / "bench.v"
    bench.write_text(
        f"module bench; reg clk = 0, reset = {active}; always #2 clk = ~clk;\n"
        f"initial begin #3 reset = ~reset; #200 $finish(0); end\n{' '.join(lines)} endmodule\n"
    )
    sources = [bench, *map(design.source, design.modules)]
    subprocess.run(["iverilog", "-s", "bench", "-o", design.folder / "bench", *sources], check=True)
    return "".join(subprocess.check_output(["vvp", design.folder / "bench"], text=True).split())


@pytest.mark.slow
@pytest.mark.parametrize("generation", ["-g2005", "-g2012"])
def test_no_output_is_x_from_time_zero(design, generation, tmp_path):
    lines = ["module zero;"]
    for module in design.modules:
        tied = ", ".join(f".{p.name}({p.width}'d0)" for p in module.ports if p.is_input)
        outputs = ", ".join(f"{module.kind}.{p.name}" for p in module.ports if not p.is_input)
        lines.append(f"{module.name} {module.kind} ({tied}); initial $strobeb({outputs});")
    (tmp_path / "zero.v").write_text("\n".join([*lines, "endmodule"]))
    sources = [tmp_path / "zero.v", *map(design.source, design.modules)]
    subprocess.run(["iverilog", generation, "-o", tmp_path / "zero", *sources], check=True)
    shown = subprocess.check_output(["vvp", tmp_path / "zero"], text=True).split()
    assert len(shown) == len(design.modules) and set("".join(shown)) <= {"0", "1"}


def test_the_three_parts_of_the_coder_are_named(tmp_path):
    design = generate(TEXTBOOK, tmp_path)
    text = design.source(design.module("serial_encoder")).read_text()
    for part in (
        "reg [3:0] message_register",
        "_serial_encoder_parity_trees_unit parity_trees (",
        "reg [2:0] parity_register",
    ):
        assert part in text
    assert "codeword[2] = message[2] ^ message[1] ^ message[0]" in text


def test_no_name_is_made_up_and_no_module_name_stutters(design):
    for module in design.modules:
        text = design.source(module).read_text()
        assert not re.search(r"\bterm\b|~~|coder_(en|de)coder_unit", re.sub("//.*", "", text))


@pytest.mark.parametrize("name", ["everything", "bch", "crc"])
def test_amaranths_own_back_end_takes_every_core(name):
    for block in blocks(*DESIGNS[name]):
        assert "module \\top" in rtlil.convert(block.component)


def test_each_register_of_a_pipeline_has_a_name_and_a_comment(tmp_path):
    generate(choose(k=16, d=4), tmp_path, name="x", options=Options(pipeline=2, only="decoder"))
    text = (tmp_path / "x_decoder.v").read_text()
    comments = {name: doc for doc, name in re.findall(r"((?:  //.*\n)*)  reg \S+ (\w+);", text)}
    assert "stage 1 holds received[21] to received[6]" in comments["stage1_received"]
    assert len(set(comments.values())) == text.count("\n  reg ")
    assert all(doc.startswith("  // ") for doc in comments.values())


def test_the_same_bytes_whatever_the_folder_the_hash_seed_and_pythons_optimiser(tmp_path):
    texts = []
    for seed, optimise in (("1", ""), ("2", "1")):
        words = "-m hdl.generate --k 11 --t 2 --target lut4 --ram-depth 8 --kit --out"
        subprocess.run(
            [sys.executable, *words.split(), tmp_path / seed],
            env={"PYTHONHASHSEED": seed, "PYTHONOPTIMIZE": optimise},
            check=True,
        )
        texts.append([path.read_bytes() for path in sorted((tmp_path / seed).rglob("*.*"))])
    assert texts[0] == texts[1]


def test_a_label_stays_a_comment(tmp_path):
    design = generate(
        TEXTBOOK.with_label("x\nendmodule */ `define // verilator lint_off"), tmp_path
    )
    assert lint(design.source(design.module("encoder"))) == ""


@pytest.mark.parametrize("directive", ["", "`timescale 1ns/1ps\n"])
def test_our_files_go_before_or_after_a_users_and_set_no_directive(tmp_path, directive):
    design = generate(TEXTBOOK, tmp_path, name="x", options=Options(target="lut4"))
    ours, top = design.source(design.module("encoder")), tmp_path / "top.v"
    ports = "(input wire [3:0] m, output wire [6:0] c)"
    top.write_text(
        f"{directive}module top {ports};\nx_encoder e (.message(m), .codeword(c));\nendmodule\n"
    )
    assert lint(ours, top) == lint(top, ours) == "" and "`" not in ours.read_text()


def modules_in(path):
    return dict(re.findall(r"(?ms)^module (\w+) (.*?)^endmodule", path.read_text()))


def test_a_ram_instantiates_the_very_encoder_and_decoder_and_stays_short(tmp_path):
    design = generate(choose(k=64, d=4), tmp_path, name="x", options=Options(ram_depth=512))
    modules = modules_in(tmp_path / "x_ram.v")
    assert modules["x_ram"].count("\n") < 298
    for kind in ("encoder", "decoder"):
        assert f"x_ram_{kind}_unit {kind} (" in modules["x_ram"]
        alone = modules_in(design.source(design.module(kind)))[f"x_{kind}"]
        assert modules[f"x_ram_{kind}_unit"] == alone


def test_equal_parts_are_written_once(tmp_path):
    options = Options(only="sequential_decoder", serial_width=16)
    generate(choose(family="bch", n=63, k=39), tmp_path, name="x", options=options)
    modules = modules_in(tmp_path / "x_sequential_decoder.v")
    (multiplier,) = (name for name in modules if "multiplier" in name)
    assert modules["x_sequential_decoder_solver_unit"].count(f"{multiplier} multiplier") > 1


def test_no_module_has_the_name_of_one_in_another_design(tmp_path):
    for name in ("x", "x_ram"):
        generate(TEXTBOOK, tmp_path, name=name, options=Options(ram_depth=4, target="lut4"))
    names = [name for path in tmp_path.glob("*.v") for name in modules_in(path)]
    assert len(names) == len(set(names))
