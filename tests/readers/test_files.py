import io
import json
from random import Random

import numpy
import pytest

from blockcoder.readers import load_code, parse_matrix
from blockcoder.support.errors import Refusal
from tests.readers.samples import CHECKS, MATLAB, PLAIN, READABLE, REFUSED, ROWS


@pytest.mark.parametrize("name", READABLE)
def test_sample_is_read(name):
    assert parse_matrix(READABLE[name]).matrix.strings() == ROWS


@pytest.mark.parametrize("name", REFUSED)
def test_sample_is_refused_with_its_cause(name):
    contents, cause = REFUSED[name]
    with pytest.raises(Refusal) as refusal:
        parse_matrix(contents)
    assert cause in str(refusal.value)


def saved(save, array, **options):
    file = io.BytesIO()
    save(file, array, **options)
    return file.getvalue()


def alist(array):
    columns = [numpy.flatnonzero(column) + 1 for column in array.T]
    rows = [numpy.flatnonzero(row) + 1 for row in array]
    weights = [[len(entry) for entry in side] for side in (columns, rows)]
    padded = [[*e, *[0] * (max(map(len, side)) - len(e))] for side in (columns, rows) for e in side]
    lines = [array.shape[::-1], map(max, weights), *weights, *padded]
    return "\n".join(" ".join(map(str, line)) for line in lines)


def joined(array, between, sep):
    return between.join(sep.join(map(str, row)) for row in array)


TEXT_WRITERS = [
    lambda a: joined(a, "\n", ""),
    lambda a: joined(a, "\n", "\t"),
    lambda a: "# a title, 2 of 3\n" + joined(a, "\n", ";"),
    lambda a: f"G = [{joined(a, '; ', ' ')}];",
    lambda a: "\\begin{bmatrix}" + joined(a, "\\\\\n", " & ") + "\\end{bmatrix}",
    lambda a: "int G[K][N] = {\n{" + joined(a, "},\n{", ", ") + "}\n};",
    lambda a: f"matrix(GF(2), {a.shape[0]}, {a.shape[1]}, {a.flatten().tolist()})",
    lambda a: f"import numpy\nG = numpy.matrix('{joined(a, '; ', ', ')}')",
    lambda a: "import numpy\nG = [[" + joined(a, "],\n[", ", ") + "]]",
    lambda a: f"int G[{a.shape[1]} * {a.shape[0]}] = {{\n" + joined(a, ",\n", ",") + "};",
    lambda a: "#include <Eigen/Core>\nG << " + joined(a, ",\n", ", ") + ";",
    lambda a: json.dumps({"G": a.tolist()}, indent=2),
    lambda a: saved(numpy.savetxt, a).decode(),
    lambda a: str(a.astype(bool)),
    lambda a: str(a.astype(float)),
    str,
    repr,
    alist,
]


@pytest.mark.parametrize("seed", range(25))
def test_random_matrices_come_back_from_every_notation(seed):
    random = Random(seed)
    k = random.randint(2, 14)
    array = numpy.random.default_rng(seed).integers(0, 2, (k, k + random.randint(1, 40)))
    wanted = joined(array, "\n", "").split()
    for write in TEXT_WRITERS:
        text = write(array).replace("\n", random.choice(["\n", "\r\n", "\r"]))
        encoding = random.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
        assert parse_matrix(text.encode(encoding)).matrix.strings() == wanted, (text, encoding)
    for kind in ("u1", ">i4", "f8", "?"):
        stored = numpy.asfortranarray(array.astype(kind)) if seed % 2 else array.astype(kind)
        assert parse_matrix(saved(numpy.save, stored)).matrix.strings() == wanted


def test_a_large_array_as_numpy_prints_it_is_refused_for_its_dots():
    with pytest.raises(Refusal, match="dots"):
        parse_matrix(str(numpy.eye(40, 60, dtype=int)))


def test_nothing_is_unpickled():
    with pytest.raises(Refusal):
        parse_matrix(saved(numpy.save, numpy.array([[1, 0], [0, None]]), allow_pickle=True))


def test_redundant_rows_of_h_are_dropped_and_named(tmp_path):
    (tmp_path / "h").write_text("110100\n101010\n011110\n011001\n")
    code, notes = load_code(tmp_path / "h", "H")
    assert (code.n, code.k) == (6, 3)
    assert "redundant" in notes[-1] and "(3)" in notes[-1]


def test_an_h_passed_as_g_gets_a_warning(tmp_path):
    (tmp_path / "m").write_text(f"H = {CHECKS}")
    assert any(note.startswith("warning") for note in load_code(tmp_path / "m", "G")[1])
    assert not any(note.startswith("warning") for note in load_code(tmp_path / "m", "H")[1])


def test_of_a_named_pair_the_kind_asked_for_is_taken(tmp_path):
    (tmp_path / "m").write_text(f"G = {MATLAB};\nH = {CHECKS};")
    assert load_code(tmp_path / "m", "G")[0].G.strings() == ROWS
    assert load_code(tmp_path / "m", "H")[0].H.strings() == ["110100", "101010", "011001"]


def test_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO(PLAIN))
    assert load_code("-", "G")[0].G.strings() == ROWS


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(Refusal, match="absent"):
        load_code(tmp_path / "absent", "G")


def test_column_headers_out_of_order_get_a_warning():
    assert "warning" in " ".join(parse_matrix("c3,c1,c2\n1,0,1\n0,1,1").notes)
    assert "warning" not in " ".join(parse_matrix("c1,c2,c3\n1,0,1\n0,1,1").notes)
