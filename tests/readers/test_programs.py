import json

import numpy
import pytest

from blockcoder.readers import load_code
from blockcoder.support.errors import Refusal
from tests.readers.programs import C_G, READ, UNCLEAR, WARNED, c_program
from tests.readers.samples import ROWS
from tests.readers.test_files import alist


@pytest.fixture
def load(tmp_path):
    def load(text, kind="G", encoding="utf-8", **options):
        (tmp_path / "file").write_bytes(text.encode(encoding))
        return load_code(tmp_path / "file", kind, **options)

    return load


@pytest.mark.parametrize("name", READ)
def test_the_matrix_is_found(load, name):
    text, options = READ[name]
    for end, encoding in (("\n", "utf-8"), ("\r\n", "utf-16"), ("\r", "utf-8-sig")):
        code, notes = load(text.replace("\n", end), encoding=encoding, **options)
        assert code.G.strings() == ROWS
        assert "took" in notes[0]


@pytest.mark.parametrize("name", WARNED)
def test_an_order_that_counts_down_gets_a_warning(load, name):
    code, notes = load(WARNED[name])
    assert code.G.strings() == ROWS
    assert any(note.startswith("warning") for note in notes)


@pytest.mark.parametrize("name", UNCLEAR)
def test_an_unclear_file_is_refused_with_its_cause(load, name):
    text, cause = UNCLEAR[name]
    with pytest.raises(Refusal) as refusal:
        load(text)
    assert cause in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "control"),
    [
        ("G = []\nG.append([1, 0, 1])\n@ G.append([0, 1, 1])", "if long:"),
        ("G = []\nG.append([1, 0, 1])\n@ G.append([0, 1, 1])", "for _ in extra:"),
        ("G = []\n\n@ G.append([1, 0, 1])\nG.append([0, 1, 1])", "while short():"),
        ("G(1,:) = [1 0 1];\n% if it fits\n@\nG(2,:) = [0 1 1];", "if long"),
        ("logic [2:0] G [];\ninitial begin G[0] = 3'b101;\n@ G[1] = 3'b011; end", "if (LONG)"),
        ("logic [2:0] G [];\nassign G[0] = 3'b101;\n@\nassign G[1] = 3'b011;", "`ifdef LONG"),
    ],
)
def test_a_row_under_a_condition_or_a_loop_is_refused(load, text, control):
    assert load(text.replace("@ ", "").replace("@", ""))[0].G.strings() == ["101", "011"]
    with pytest.raises(Refusal, match=r"line 3: .*nothing in a file is evaluated"):
        load(text.replace("@", control))


@pytest.mark.parametrize("row", ["1111", "1101", "111111111111", "110110101"])
@pytest.mark.parametrize(
    ("text", "between"),
    [
        ("A = [@]", " "),
        ("H =\n\n  @", "  "),
        ("Parity-check matrix:\n[@]", " "),
        ("A code with one check\n@", " "),
        ("n = 9;\nH = [@];\nm = [1 0];", " "),
        ("import numpy\nH = numpy.array([[@]])", ", "),
        ("H = \\begin{bmatrix}@\\end{bmatrix}", " & "),
    ],
)
def test_a_matrix_may_have_one_row(load, text, between, row):
    text = text.replace("@", between.join(row))
    assert load(text, "H")[0].H.strings() == [row]


def test_the_first_note_gives_the_name_and_the_line(load):
    assert "'G' on line 9" in load(c_program(C_G))[1][0]
    code, notes = load(c_program(C_G), "H")
    assert "'H' on line 14" in notes[0]
    assert code.H.strings() == ["110100", "101010", "011001"]


@pytest.mark.parametrize("between", [";", "; ", ",", "\n"])
def test_rows_may_be_given_directly(between):
    assert load_code(between.join(ROWS), "G")[0].G.strings() == ROWS


def test_given_rows_may_be_longer_than_a_file_name():
    rows = [format(1 << 99 - i | i + 3, "0100b") for i in range(60)]
    assert load_code(";".join(rows), "G")[0].G.strings() == rows


@pytest.mark.parametrize(
    ("source", "kind", "options", "cause"),
    [
        ("100110;01010;001011", "G", {}, "5 entries"),
        ("0x26;0x15;0x4b", "G", {"n": 6}, "needs 7 bits"),
        ("26;15;03", "G", {"n": 6}, "hexadecimal"),
        ("110;011", "G", {"matrix": "other"}, "names no matrix"),
        ("110;011", "G", {"check_bits": [3]}, "-H or -P"),
        ("1100;0011", "H", {"check_bits": [1, 2]}, "column 2"),
        ("1100;0011", "H", {"check_bits": [1]}, "2 check bits"),
        ("1100;0011", "H", {"check_bits": [0, 3]}, "from 1 to 4"),
        ("11;01", "P", {"check_bits": [1, 1]}, "twice"),
    ],
)
def test_options_that_do_not_fit_are_refused(source, kind, options, cause):
    with pytest.raises(Refusal, match=cause):
        load_code(source, kind, **options)


def test_check_bits_give_the_positional_hamming_code():
    positional = ["1110000", "1001100", "0101010", "1101001"]
    for source, kind in (("0001111;0110011;1010101", "H"), ("110;101;011;111", "P")):
        code = load_code(source, kind, check_bits=[1, 2, 4])[0]
        assert code.G.strings() == positional
        assert code.decode(0b0110011 ^ 0b0000100).message == 0b1011


def test_p_is_judged_by_what_the_file_builds_from_it(load):
    with pytest.raises(Refusal, match="--transpose"):
        load("A = [1 1 0; 0 1 1];\nH = [A eye(2)];", "P")
    assert "--check-bits" in load("P = [1 1; 0 1; 1 0];\nG = [P eye(3)];", "P")[1][-1]


def test_an_alist_may_have_more_checks_than_bits(load):
    checks = numpy.array([[int(bit) for bit in row] for row in ROWS])
    sums = [checks[a] ^ checks[b] for a, b in ((0, 1), (0, 2), (1, 2))]
    text = alist(numpy.vstack([checks, *sums, checks[0] ^ sums[2]]))
    assert load(text, "H")[0].H.strings() == ROWS
    assert load(text, "H", transpose=True)[0].n == 7


def test_keys_that_were_sorted_as_text_are_put_back_in_order(load):
    rows = ["100000000011", "010000000110"]
    records = [{f"c{j}": int(bit) for j, bit in enumerate(row)} for row in rows]
    assert load(json.dumps(records, sort_keys=True))[0].G.strings() == rows
