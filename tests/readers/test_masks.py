"""Masks in every spelling give their code, and unclear ones a refusal."""

import random

import pytest

from blockcoder.readers.checks.masks import load_masks
from blockcoder.support.errors import Refusal

HAMMING = ["1000110", "0100101", "0010011", "0001111"]
TABLE = "Table 7. Check bits of 4-bit words\nBit  Mask\nECC[0]  0xB\nECC[1]  0xD\nECC[2]  0xE\n"
VERILOG = """module enc (input [3:0] d, output logic [6:0] c);
  always_comb begin
    c = {3'b0, d};
    c[4] = ^(c & 7'h0B);
    c[6] = ^(c & 7'b000_1110);
    c[5] = ^(c &
             7'h0D);
  end
endmodule
"""


@pytest.fixture
def read(tmp_path):
    def reading(text, k=4):
        (tmp_path / "masks.txt").write_text(text, encoding="utf-8")
        return load_masks(tmp_path / "masks.txt", k)

    return reading


@pytest.mark.parametrize(
    "text",
    [
        TABLE,
        VERILOG,
        "0xB 0xD 0xE",
        "0b1011\n0b1101\n0b1110",
        "0Bh, 0Dh,\n0Eh",
        "B\nD\nE",
        "#ifndef ECC_H\nEach BCH mask\nP0 Bh\nP1 Dh\nP2 0EH",
        "mask (decimal)\n11\n13\n14",
        "bit,mask,weight\n2,0xE,3\n1,0xD,3\n0,0xB,3",
        "mask;bit\n0xE;2\n0xD;1\n0xB;0",
        "| no. | bit | mask |\n|--|--|--|\n| 1 | P2 | `0xE` |\n| 2 | P1 | 0xD |\n| 3 | P0 | 0xB |",
        "Table 3: P2 P1 P0\n0xE 0xD 0xB",
        "P1 0xB 0b1011\nP2 0xD 0b1101\nP4 0xE 0b1110",
        "P1 = 0xD, P0 = 0xB, P2 = 0xE",
        "#define K 4\nstatic const uint32_t masks[3] = {\n 0xBu, /* p0 */\n 13,\n 0x0EUL,\n};",
        "int m[] = {[2] = 0xE, [0] = 0xB, [1] = 0xD};",
        "#define ECC_BASE 0x4000\n#define M_2 (0xEU)\n#define M_1 0xDULL\n#define M_0 0xB // low",
        "#define M0 11\n#define M1 13\n#define M2 14",
        "MASKS = [0xB, 0xD, 0xE]",
        "const MASKS: [u8; 3] = [0x0Bu8, 0x0D_u8, 0o16];",
        "static const u64 m[3] = {UINT64_C(0xB), UINT64_C(0xD), UINT64_C(0xE)};",
        "enum masks { M0 = 0xB, M1 = 0xD, M2 = 0xE };",
        '{"masks": [11, 13, 14]}',
        '{"k": 4, "masks": ["0xB", "0xD", "0xE"]}',
        "Size: (7, 4)\n0xB\n0xD\n0xE",
        "int m[] = {0xB, 0xD, 0xE};\nt = d & m[i];\nt ^= t >> 2;\np |= (t & 0x1) << i;",
        "return parity(d & 0xB) | parity(d & 0xD) << 1 | parity(d & 0xE) << 2;",
        "e = 0;\ne |= parity(d & 0xE) << 2;\ne |= parity(d & 0xD) << 1;\ne |= parity(d & 0xB);",
        "assign p = {^(d & 4'hE),\n ^(d & 4'hD),\n ^(d & 4'hB)};",
        "wire [0:2] p;\nassign p = {^(d & 4'hB), ^(d & 4'hD), ^(d & 4'hE)};",
        "p[0] = ^(d & 4'hB);\np[1] = ^(d & 4'hD);\np[2] = d[1] ^ d[2] ^ d[3];",
        "assign c = {^(d & 4'hE), ^(d & 4'hD), ^(d & 4'hB), d};",
        VERILOG.replace("{3'b0, d}", "7'(d)"),
        VERILOG.replace("c = {3'b0, d};", "".join(f"c[{i}] = d[{i}];\n" for i in range(4))),
        "localparam logic [3:0] M [2:0] = '{4'he, 4'b11_01, 4'd11};",
        "localparam logic [2:0][3:0] M = {4'he, 4'hd, 4'hb};",
        'type t is array (2 downto 0) of nibble;\nconstant M : t := (x"E", x"D", "1011");',
        'constant M : t := (1 => x"D", 0 => x"B", 2 => x"E");',
        "\\begin{tabular}{ll}\n$p_0$ & \\texttt{0xB} \\\\\n$p_1$ & 0xD \\\\\n$p_2$ & 0xE \\\\",
    ],
)
def test_spellings(read, text):
    code, notes = read(text)
    assert (code.G.strings(), code.offset, code.bit_order) == (HAMMING, "0000000", "lsb")
    assert "took 3 masks" in notes[0]


@pytest.mark.parametrize(("body", "column"), [("^d", "1111"), ("d[1]", "0100")])
def test_a_check_bit_without_a_mask_is_kept(read, body, column):
    code, _ = read(f"p[0] = ^(d & 4'hB);\np[1] = ^(d & 4'hD);\np[2] = {body};")
    assert "".join(row[-1] for row in code.G.strings()) == column and code.n == 7


def test_a_negation_is_the_offset(read):
    code, _ = read(VERILOG.replace("c[6] = ^", "c[6] = ~^"))
    assert (code.G.strings(), code.offset) == (HAMMING, "0000001")


@pytest.mark.parametrize(
    ("text", "k", "cause"),
    [
        ("11\n13\n14", 8, "hex or decimal"),
        ("1011\n1101\n1110", 16, "hex or decimal or binary"),
        (TABLE, 3, "line 3.*bit 3.*--k 3"),
        (TABLE + "ECC[3]  0x1G", 8, "line 6.*not a clear number"),
        (TABLE + "ECC[3]  Ox7", 4, "line 6"),
        (TABLE + "ECC[3]  7", 4, "line 6"),
        (TABLE + "ECC[4]  0x3", 4, "gap"),
        (TABLE + "Overall 0xF", 4, "line 6.*may be a mask"),
        (TABLE + "...", 4, "line 6.*left out"),
        (TABLE + TABLE, 4, "repeat"),
        (TABLE + TABLE.replace("ECC", "OLD"), 4, "several lists"),
        ("a = [0xB, 0xD]\nb = [0x3, 0x5]", 4, "several lists"),
        ("0xB\n0xD\nOld:\n0x3\n0x5", 4, "line 3"),
        ("0xB 0x1\n0xD 0x2\n0xE 0x3", 4, "several columns"),
        ("0xE // p2\n0xD // p1\n0xB // p0", 4, "another order"),
        ("int m[4] = {0xB, 0xD, 0xE};", 4, "holds 3 masks"),
        ("int m[] = {0xB, 015, 0xE};", 4, "not a clear number"),
        ("#define M0 0x1 << 2\n#define M1 0x3", 4, "line 1.*not a plain mask"),
        ("P0 0x0000 00FF\nP1 0x0000 0F0F", 32, "line 1.*not a plain mask"),
        ("3'hB\n3'h3", 4, "does not fit"),
        ("D0 0x3\nD1 0x5\nD2 0x6\nD3 0x7", 4, "use -P"),
        (VERILOG.replace("  end\n", "  c ^= 7'h20;\n"), 4, "line 8.*--offset"),
        ("0xB, 0xD, 14", 4, "not written like"),
        ("0xB, 0xD, ..., 0xE", 4, "flat, full list"),
        ("int m[2][2] = {{0x1, 0x2}, {0x3, 0x4}};", 4, "flat, full list"),
        ("ECC[1:0] 0xD 0xB", 4, "flat, full list"),
        ("m = [0xB, 0xD]\nm[1] = 7", 4, "line 2.*changed"),
        ("m = [0xB, 0xD][::-1]", 4, "changed"),
        ("P0 0xB even\nP1 0xD odd", 4, "line 2.*--offset"),
        ("1 0 1 1\n1 1 0 1", 4, "row of a matrix"),
        ("Only words.", 4, "no list"),
        ("0x0B, Ox0D, 0x16", 5, "line 1: 'Ox0D' seems to be a damaged mask"),
        ("0xB \\\\\n0xD \\\\\n\\vdots \\\\\n0xE \\\\", 4, "line 3.*left out"),
        ("m = [0xB, 0xD, 0xE]\nreturn ecc ^ 5", 4, "line 2.*--offset"),
        ("e = e << 1 | parity(d & 0xE);\ne = e << 1 | parity(d & 0xD);", 4, "not one parity"),
        (VERILOG.replace("  end\n", "  c &= 7'h3F;\n"), 4, "line 8"),
        ("0xB\x01", 4, "not text. Save it as plain text"),
    ],
)
def test_refusals(read, text, k, cause):
    with pytest.raises(Refusal, match=cause):
        read(text, k)


def test_random_codes_come_back(read):
    rng = random.Random(11)
    for _ in range(150):
        k, r, low = rng.randint(9, 70), rng.randint(2, 8), rng.randint(0, 1)
        masks = [rng.getrandbits(k) for _ in range(r)]
        spell = rng.choice(["0x{:X}", "0x{:x}ULL", "0b{:b}", "0{:X}h", f"{k}'h{{:_x}}", 'x"{:X}"'])
        row = rng.choice(["CB{} {}", "{},{}", "| {} | {} |", "#define M_{} {}", "m[{}] = {};"])
        lines = [row.format(j + low, spell.format(masks[j])) for j in rng.sample(range(r), r)]
        code, _ = read("\n".join(lines), k)
        message = rng.getrandbits(k)
        checks = sum((message & mask).bit_count() % 2 << j for j, mask in enumerate(masks))
        assert code.encode(message) == checks << k | message
