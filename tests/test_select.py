"""`select` gives the code that a command gives, and speaks of its own arguments."""

import ast
import json
import re

import numpy
import pytest

from blockcoder import Code, Design, Refusal, choose, generate, select
from tests.tools import POSITIONAL, ROOT, TEXTBOOK, cli, flags


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "h.txt").write_text("0001111\n0110011\n1010101\n")
    (tmp_path / "masks.txt").write_text("0xb\n0xd\n0xe\n")
    (tmp_path / "sums.txt").write_text("p0 = d0 ^ d1\np1 = d1 ^ d2\np2 = d0 ^ d2\n")


@pytest.mark.parametrize(
    "options",
    [
        {"n": 127, "k": 71, "invert": True},
        {"k": 32, "d": 4, "bit_order": "lsb", "erased_valid": True},
        {"family": "rs", "n": 7, "k": 3, "symbol_bits": 3, "first_root": 1, "field_poly": "0xd"},
        {"family": "bch", "k": 7, "t": 2, "extended": True},
        {"parity_check": "h.txt", "check_bits": "1,2,4", "offset": "0x3"},
        {"parity": "011;101;110;111", "t": 0},
        {"generator": "101;011", "transpose": True, "n": 2},
        {"masks": "masks.txt", "k": 4},
        {"equations": "sums.txt"},
        {"poly": "x^3+x+1", "k": 4, "extended": True},
        {"crc": "CRC-8/SMBUS", "k": 16},
        {"crc": "CRC-16/ARC", "k": 16, "wire_order": True},
        {"n": 15, "k": 7, "shorten": 2, "interleave": 3, "invert": True},
        {"code": "qrcode_format_15_5", "offset": "0x1"},
        {"n": 15, "k": 7, "burst": 3},
        {"n": 7, "k": 4, "patterns": "1,2,1+2"},
        {"code": "no_such_code"},
    ],
    ids=str,
)
def test_select_and_the_command_agree(capsys, options):
    if cli("info", "--json", *flags(options)) == 2:
        with pytest.raises(Refusal):
            select(**options)
        assert options.keys() & {"transpose", "code"}
        return
    manifest = json.loads(capsys.readouterr().out)
    code = select(**options)
    assert (code.fingerprint, code.t) == (manifest["fingerprint"], manifest["t"])
    assert [list(pattern) for pattern in code.patterns] == manifest["patterns"]


def test_choose_keeps_the_whole_t_and_so_another_offset():
    chosen, selected = choose(n=127, k=71).inverted(), select(n=127, k=71, invert=True)
    assert (chosen.t, selected.t) == (9, 3) and chosen.offset != selected.offset
    assert select(n=127, k=71, t=9, invert=True) == chosen


def test_python_values_serve_in_place_of_text(tmp_path):
    assert select(generator=numpy.array(TEXTBOOK.G)) == TEXTBOOK
    assert select(generator=[[1, 1, 1]]) == Code.from_generator(["111"])
    assert select(parity_check=tmp_path / "h.txt") == POSITIONAL
    assert select(parity_check="h.txt", check_bits=[1, 2, 4]) == POSITIONAL
    assert select(poly=0b1011, n=7) == select(poly="x^3+x+1", n=7)
    design = generate(select(k=4, d=4, invert=True), "out")
    assert select(code=design.manifest_path) == Design.load("out").code


def test_rtl_takes_mappings_or_the_commands_pairs(tmp_path):
    (tmp_path / "e.v").write_text(
        "module e #(parameter K = 2) (input on, input [K-1:0] d, output [K:0] c);"
        "assign c = {^d & on, d}; endmodule"
    )
    by_mapping = select(rtl="e.v", param={"K": 5}, tie={"on": 1})
    assert (by_mapping.n, by_mapping.k) == (6, 5)
    assert select(rtl=["e.v"], param="K=5", tie=["on=1"]) == by_mapping


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, r"select\(n=7, k=4\)"),
        ({"n": 7, "kk": 4}, "no argument `kk`. Did you mean `k`"),
        ({"n": "7", "k": 4}, "`n` must be an int"),
        ({"n": 7, "k": 4, "patterns": [[0, 1]]}, "`patterns` must be a str"),
        ({"code": "x", "poly": 11}, "`poly` does not go with `code`"),
        ({"code": "x", "family": "bch"}, "`family` does not go with `code`"),
        ({"k": 4, "d": 4, "invert": True, "offset": "0"}, "`offset` does not go with `invert`"),
        ({"k": 4, "d": 4, "transpose": True}, "`transpose` goes only with `generator`"),
        ({"crc": "CRC-8/SMBUS"}, "add k=K"),
        ({"n": 7, "k": 4, "wire_order": True}, "`wire_order` goes only with `crc`"),
        ({"parity_check": "h.txt", "k": 3}, "k=3 does not match"),
        ({"parity_check": "h.txt", "check_bits": "4-1"}, "runs backwards"),
        ({"n": 7, "k": 4, "bit_order": ""}, "neither"),
        ({"n": 7, "k": 4, "symbol_bits": 3}, "family='rs'"),
    ],
)
def test_a_refusal_names_pythons_arguments(options, cause):
    with pytest.raises(Refusal, match=cause) as refusal:
        select(**options)
    assert "--" not in str(refusal.value)


def flags_named_in(node):
    """Text with a flag, but not in a whole command, nor as the command's side of two spellings."""
    if isinstance(node, ast.keyword) and node.arg == "command":
        return []
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        text = re.sub("`blockcoder [^`]*`", "", node.value)
        return re.findall(r"(?<![\w-])--[a-z][\w-]*", text)
    return [flag for child in ast.iter_child_nodes(node) for flag in flags_named_in(child)]


def test_no_error_of_the_library_is_written_with_a_flag():
    folders = ("model", "hdl", "sim", "blockcoder/readers", "blockcoder/request")
    errors = [
        (path.name, node)
        for folder in folders
        for path in (ROOT / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Raise)
    ]
    assert len(errors) > 300
    assert [(name, flags_named_in(node)) for name, node in errors if flags_named_in(node)] == []
