"""A header's equations, evaluated as they are written."""

import re
from functools import reduce
from operator import xor
from random import Random

import pytest

from blockcoder.hdl.options import Options
from blockcoder.hdl.output.export import generate
from blockcoder.model.selection.by_size import choose
from tests.tools import POSITIONAL, TEXTBOOK, random_code

CODES = [TEXTBOOK, POSITIONAL, choose(k=20, d=4).inverted(), random_code(Random(2), 9, 4)]


def stated(path, values):
    """Each bit that the header gives, by port and number."""
    head = " ".join(line[2:] for line in path.read_text().split("\n\n")[0].splitlines())
    head = re.sub(r"\((\d+)\)", r"[\1]", re.sub(r"\s+", " ", head))
    head = (
        re.sub(r"\((\d+) downto (\d+)\)", r"[\1:\2]", head).replace(" xor ", " ^ ").replace("'", "")
    )
    bits = {}
    for port, high, low, source, top in re.findall(
        r"(\w+)\[(\d+):?(\d*)\] carries (\w+)\[(\d+)", head
    ):
        for step in range(int(high) - int(low or high) + 1 if source in values else 0):
            bits[port, int(high) - step] = values[source] >> int(top) - step & 1
    for port, bit, total in re.findall(r"(\w+)\[(\d+)\] = (\S+(?: \^ \S+)*)", head):
        terms = (term.rstrip("]").partition("[") for term in total.split(" ^ "))
        bits[port, int(bit)] = reduce(
            xor, (values[n] >> int(b) & 1 if b else int(n) for n, _, b in terms)
        )
    return bits


@pytest.mark.parametrize("order", ["msb", "lsb"])
@pytest.mark.parametrize("code", CODES)
def test_the_equations_are_in_the_ports_own_bits(tmp_path, code, order):
    code, random = code.with_bit_order(order), Random(1)
    only = "encoder,decoder,stream_encoder"
    generate(code, tmp_path, name="x", options=Options(vhdl=True, stream="plain", only=only))
    for kind, source, width, result, size, model in (
        ("encoder", "message", code.k, "codeword", code.n, code.encode),
        ("stream_encoder", "in_data", code.k, "out_data", code.n, code.encode),
        ("decoder", "received", code.n, "syndrome", code.r, code.syndrome),
    ):
        for word in (random.getrandbits(width) for _ in range(8)):
            wanted = {(result, bit): model(word) >> bit & 1 for bit in range(size)}
            for ending in ("v", "vhd"):
                assert stated(tmp_path / f"x_{kind}.{ending}", {source: word}) == wanted
