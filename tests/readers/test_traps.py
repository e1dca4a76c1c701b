"""Files that look like one code and define another: each is read right, or refused."""

import re

import pytest

from blockcoder.readers import load_code
from blockcoder.readers.checks.equations import load_equations
from blockcoder.readers.checks.masks import load_masks
from blockcoder.support.errors import Refusal
from tests.readers.programs import C_G, H_BRACES, WORDS, c_program
from tests.readers.samples import BRACES, FLAT, LISTS, MATLAB, ROWS, rows

MASKS = [0x5B, 0x6D, 0x8E, 0xF0]
HEX = "0x5B, 0x6D, 0x8E, 0xF0"
UP = "8'h5B, 8'h6D, 8'h8E, 8'hF0"
DOWN = "8'hF0, 8'h8E, 8'h6D, 8'h5B"
VHDL_UP = 'x"5B", x"6D", x"8E", x"F0"'
VHDL_DOWN = 'x"F0", x"8E", x"6D", x"5B"'
DEFINES = "".join(f"#define MASK_{i} {mask:#x}\n" for i, mask in enumerate(MASKS))
TABLE = "".join(f"ECC[{i}]  {mask:#x}\n" for i, mask in enumerate(MASKS))
ASSIGNS = "".join(f"assign ecc[{i}] = ^(d & 8'h{mask:X});\n" for i, mask in enumerate(MASKS))
C_MASKS = f"static uint8_t m[4] = {{{HEX}}};\n"
SV_MASKS = f"localparam logic [7:0] M [4] = '{{{UP}}};\n"
LOOP = "for (i = 0; i < 4; i++) ecc |= parity(d & m[i]) << i;\n"
WIDE = [(0x56AA, 0xAD5B), (0x9B33, 0x366D), (0xE3C3, 0xC78E), (0x03FC, 0x07F0)]
NOTE = "p0 = d[0] ^ d[1] ^ d[3]\np1 = d[0] ^ d[2] ^ d[3]\np2 = d[1] ^ d[2] ^ d[3]\n"
VECTOR = re.sub(r"p(\d)", r"p[\1]", NOTE)
OTHER_G = f"int G[3][6] = {H_BRACES};"
BLOCK = "[1 1 0 1; 1 0 1 1; 0 1 1 1]"
BLOCK_LISTS = "[[1,1,0,1],[1,0,1,1],[0,1,1,1]]"
BLOCK_LATEX = r"\begin{matrix}1&1&0&1\\1&0&1&1\\0&1&1&1\end{matrix}"
BLOCK_ROWS = ["1101", "1011", "0111"]
UNITS = ["100", "010", "001"]


@pytest.fixture
def file(tmp_path):
    def writing(text):
        (tmp_path / "file").write_text(text, encoding="utf-8")
        return tmp_path / "file"

    return writing


def masks_of(code):
    checks = [code.encode(1 << bit) >> code.k for bit in range(code.k)]
    return [sum((word >> j & 1) << i for i, word in enumerate(checks)) for j in range(code.r)]


RIGHT_MASKS = [
    f"typedef logic [3:0][7:0] t;\nlocalparam t M = '{{{DOWN}}};",
    f"typedef logic [0:3][7:0] t;\nlocalparam t M = {{{UP}}};",
    f"typedef logic [7:0] t [3:0];\nlocalparam t M = '{{{DOWN}}};",
    f"typedef logic [7:0] t [4];\nlocalparam t M = '{{{UP}}};",
    f"typedef logic [7:0] b;\ntypedef b [3:0] t;\nlocalparam t M = t'{{{DOWN}}};",
    f"typedef logic [7:0] b;\nlocalparam b [3:0] M = {{{DOWN}}};",
    f"typedef logic [7:0] b;\nlocalparam b M [4] = '{{{UP}}};",
    f"localparam int R = 4;\ntypedef bit [R-1:0][7:0] t;\nparameter t M = '{{{DOWN}}};",
    f"localparam logic [7:4][7:0] M = {{{DOWN}}};",
    f"localparam logic [3:0]\n  [7:0] M =\n  '{{{DOWN}}};",
    "localparam logic [3:0][7:0] M = '{'hF0, 'h8E, 'h6D, 'h5B};",
    '"bit","mask"\n' + "".join(f'"{i}","{mask:#x}"\n' for i, mask in enumerate(MASKS)),
    f"m = [{HEX}]\nMASKS = np.array(m)\nn_masks = len(m)",
    f"logic [3:0][7:0] m;\nassign m = '{{{DOWN}}};",
    "localparam logic [3:0][7:0] M = '{0: 8'h5B, 1: 8'h6D, 3: 8'hF0, 2: 8'h8E};",
    f"type t is array (natural range <>) of byte;\nconstant M : t(3 downto 0) := ({VHDL_DOWN});",
    f"type t is array (0 to 3) of bit_vector(7 downto 0);\nconstant M : t := ({VHDL_UP});",
    "type t is array (R-1 downto 0) of byte;\ntype u is array (0 to 1) of bit;\n"
    f"constant M : t := ({VHDL_DOWN});",
    f"type a is array (natural range <>) of byte;\nsubtype t is a(3 downto 0);\n"
    f"constant M : t := ({VHDL_DOWN});",
    f"masks = np.array([{HEX}], dtype=np.uint8)\nprint(masks, len(masks))",
    f"masks = tuple([{HEX}])\nfor i, m in enumerate(masks):\n    e |= (d & m).bit_count() % 2 << i",
    f"def parity(x):\n    return bin(x).count('1') & 1\nM = ({HEX})",
    f"code = Ecc(k=8, masks=np.array([{HEX}]).astype(int))",
    f"M = [{HEX}]\ndef enc(d):\n    return sum((bin(d & m).count('1') & 1) << i for i, m in e(M))",
    f"masks := []uint8{{{HEX}}}",
    f"int[] masks = new int[] {{{HEX}}};",
    f"constexpr std::array<uint8_t, 4> masks{{{HEX}}};",
    f"const M: &[u8] = &[{HEX}];",
    f"masks <- c({HEX})",
    "masks = [0x5B 0x6D 0x8E 0xF0];",
    "masks = uint8([91 109 142 240]);",
    f"{C_MASKS}{LOOP}",
    f"#define MASKS {{ \\\n {HEX} \\\n}}",
    "int parity(int d) {\n  return __builtin_parity(d);\n}\n"
    + "".join(f"p{i} = parity(d & {mask:#x});\n" for i, mask in enumerate(MASKS)),
    f"{C_MASKS}t = d & m[i];\necc |= __builtin_parity(t) << i;",
    f"#if 0\n#define MASK_4 0x33\n#endif\n{DEFINES}",
    f"#define OLD 0\n{DEFINES}#if OLD\n#define MASK_4 0x33\n#endif\n",
    f"#ifndef ECC_H\n#define ECC_H\n#if 1\n{DEFINES}#else\n#define MASK_0 0x33\n#endif\n#endif\n",
    f"int m[] = {{{HEX},\n#if 0\n0x33,\n#endif\n}};",
    f"`define NEW\n{ASSIGNS}`ifndef NEW\nassign ecc[4] = ^(d & 8'h33);\n`endif\n",
    f"m = [{HEX}]\n'''\nm.append(0x33)\n'''",
    "%{\nM4 = 0x33\n%}\n" + DEFINES.replace("#define ", "").replace(" ", " = "),
    ASSIGNS + "assign code = {ecc, d};\nassign syndrome = ecc ^ stored;",
    "bit  mask  weight\n0  0x5B  5\n1  0x6D  5\n2  0x8E  4\n3  0xF0  4",
    "With overall parity left out\n" + TABLE,
    C_MASKS + "for (i = 3; i >= 0; i--) {\n  e <<= 1;\n  e |= !!parity(d & m[i]);\n}",
    SV_MASKS + "".join(f"assign c[{8 + i}] = ^(d & M[{i}]);\n" for i in range(4)),
    SV_MASKS + "for (genvar i = 0; i < R; i++) assign c[N-R+i] = ^(d & M[i]);",
    SV_MASKS + "assign e = {^(d & M[3]), ^(d & M[2]), ^(d & M[1]), ^(d & M[0])};",
]
# Each with a part of the refusal that it must get.
UNCLEAR_MASKS = [
    (ASSIGNS + "return ecc;\necc[4] = ^(d & 8'h0F);", "never reached"),
    (SV_MASKS + "for (genvar i = 0; i < 4; i++) assign e[3-i] = ^(d & M[i]);", "another order"),
    (SV_MASKS + "assign e[1] = ^(d & M[0]);\nassign e[0] = ^(d & M[1]);", "another order"),
    (SV_MASKS + "assign e = {^(d & M[0]), ^(d & M[1]), ^(d & M[2])};", "another order"),
    (C_MASKS + "for (i = 0; i < 4; i++) { e <<= 1; e |= parity(d & m[i]); }", "another order"),
    (C_MASKS + LOOP.replace("parity", "!parity"), "inverted"),
    (C_MASKS + "for (i = 3; i >= 0; i--) m[i] >>= 1;", "changed"),
    (f"void f(void) {{ if (0) {{ {C_MASKS} }} }}", "condition"),
    ("d = reverse8(d);\n" + ASSIGNS, "message is changed"),
    ("d >>= 8;\n" + ASSIGNS, "message is changed"),
    (ASSIGNS + "x = odd8(d);", "without a mask"),
    ("check,mask\n0,\n1,\n2,\n3,", "numbers of"),
    (f"localparam pkg::t M = '{{{UP}}};", "type"),
    (f"typedef logic [31:0] t;\nlocalparam t M = {{{UP}}};", "one vector"),
    (f"localparam logic [A:B][7:0] M = {{{UP}}};", "order"),
    (f"localparam logic [3:0][7:0] M = {{<<8{{{UP}}}}};", "expression"),
    (f"typedef logic [4:0][7:0] t;\nlocalparam t M = '{{{UP}}};", "declared with 5"),
    *((f"m = {call}([{HEX}])", call) for call in ("np.flip", "sorted", "reversed", "np.invert")),
    (f"m = np.roll(np.array([{HEX}]), 1)", "np.roll"),
    (f"m = list(reversed(({HEX})))", "expression"),
    (f"m = np.flip(\n  [{HEX}]\n)", "np.flip"),
    ("m = np.flip([91, 109, 142, 240])", "np.flip"),
    (f"m = [x ^ 0xFF for x in [{HEX}]]", "expression"),
    (f"m = [x >> 1 for x in ({HEX})]", "expression"),
    (f"m = ~np.array([{HEX}])", "expression"),
    (f"m = [{HEX}] + [255]", "expression"),
    (f"m = [{HEX}] * 2", "expression"),
    (f"m = [{HEX}, *extra]", "line 1"),
    (f"m = [{HEX}] if short else other", "expression"),
    ("m = [\n0x5B,\n0x6D,\nALL,\n]", "ALL"),
    ("m = [\nrev(0x5B),\nrev(0x6D),\n]", "rev"),
    (f"m = [{HEX}]\nMASKS = m + [255]", "changed"),
    (f"m = [{HEX}]\nMASKS = [rev8(x) for x in m]", "changed"),
    (DEFINES + "#undef MASK_3", "removes a mask"),
    (DEFINES + "int m[] = {MASK_3, MASK_2, MASK_1, MASK_0};", "another order"),
    (DEFINES + "#define OVERALL 255", "line 5"),
    (TABLE + "P = XOR of D0..D7 and ECC0..ECC3", "line 5"),
    ("PAR  all data bits\n" + TABLE, "line 1"),
    ("0,0x5B\n1,0x6D\n2,unknown", "line 3"),
    ("#REF!,0x5B\n1,0x6D\n2,0x8E", "line 1"),
    ("bit,weight\n0,5\n1,5\n2,4", "counts bits"),
    ("m = fliplr([0x5B 0x6D 0x8E 0xF0]);", "fliplr"),
    (f"m <- rev(c({HEX}))", "rev"),
    (f"m = reversed({HEX})", "reversed"),
    (f"let m = [{HEX}].map(u8::reverse_bits);", "map"),
    (f"val m = Seq({HEX}).reverse", "expression"),
    (DEFINES.replace("0x5b", "REVERSE(0x5b)"), "not a plain mask"),
    (f"m = [{HEX}]; m.reverse()", "changed"),
    (f"m = {HEX}\nm = m[::-1]", "changed"),
    *(
        (f"m = [{HEX}]\n{step}", "changed")
        for step in ("m.append(255)", "del m[0]", "m += [3]", "random.shuffle(m)", "M = m[::-1]")
    ),
    (C_MASKS + "std::reverse(std::begin(m), std::end(m));", "changed"),
    (C_MASKS + "m[0]++;", "changed"),
    (C_MASKS + LOOP.replace("m[i]", "m[3 - i]"), "changed"),
    (C_MASKS + "ecc = ecc << 1 | parity(d & m[i]);", "another order"),
    (C_MASKS + LOOP.replace("<< i", "<< (3 - i)"), "another order"),
    (C_MASKS + LOOP + "ecc |= (parity(d) ^ parity(ecc)) << 4;", "without a mask"),
    (C_MASKS + LOOP + "ecc |= parity(d ^ ecc) << 4;", "without a mask"),
    (C_MASKS + LOOP + "return ecc | parity(d) << 4;", "without a mask"),
    (f"{C_MASKS}int parity(int d) {{\n{LOOP}return ecc | popcount(d) % 2 << 4;\n}}", "without a"),
    (f"int m[] = {{{HEX},", "never closed"),
    (f"{DEFINES}#ifdef SECDED\n#define MASK_4 0x33\n#endif\n", "line 5.*condition"),
    (f"{DEFINES}#ifndef SHORT\n#define MASK_4 0x33\n#endif\n", "line 5.*condition"),
    (f"int m[] = {{{HEX},\n#if WIDE > 1\n0x33,\n#endif\n}};", "line"),
    (f"#if 0\n{DEFINES}#endif\n", "no list"),
    (f"{ASSIGNS}`ifdef DED\nassign ecc[4] = ^(d & 8'h33);\n`endif\n", "condition"),
    (f"if False:\n    m = [{HEX}]\nelse:\n    from new import m", "condition"),
    ("M0 = 0x5B\nM1 = 0x6D\nif False:\n    M2 = 0x8E", "condition"),
    *(
        (ASSIGNS + line, "line 5")
        for line in (
            "assign overall = ^{d, ecc};",
            "wire all = ^d;",
            "assign q = d[0] ^ d[1] ^ ecc[2];",
            "assign q = d[7];",
            "assign q = calc(d);",
            "assign q[i] = ^d[i +: 4];",
            "assign code = {^{ecc, d}, ecc, d};",
            "assign q = $countones({ecc, d}) % 2;",
            "xor g(q, d[0], d[1]);",
            "parity_tree u (.in({ecc, d}), .out(q));",
        )
    ),
    (ASSIGNS + "wire [11:0] w = {ecc, d};\nassign q = ^w;", "line 6"),
    ("output [4:0] ecc;\n" + ASSIGNS, "bit 4"),
    (TABLE + "ECC[4]  parity of all the bits above", "line 5"),
    (TABLE + "ECC[4]  same as data bit seven", "line 5"),
    (TABLE + "The last bit is the overall parity.", "line 5"),
    (DEFINES + "#define MASK_4 (MASK_0 | MASK_1)", "line 5"),
    (DEFINES + "#define MASK_4 ALL_ONES", "line 5"),
    ("P0: 0 1 3 4 6\nP1: 0 2 3 5 6\nP2: 1 2 3 7", "several numbers"),
    ("P0,0,1,3\nP1,0,2,3\nP2,1,2,3", "several numbers"),
    ("taps = [[0, 1, 3], [0, 2, 3], [1, 2, 3]]", "flat, full list"),
    ("taps = [1, 3, 4, 6]", "numbers of message bits"),
    ("P0 0101 1011b\nP1 0110 1101b\nP2 1000 1110b", "groups"),
    ("P0 0b0101 1011\nP1 0b0110 1101\nP2 0b1000 1110", "groups"),
    ("m = '{8'b0101 1011, 8'b0110 1101};", "expression"),
]
GROUPED = [
    "ECC{i}  {high:04X} {low:04X}h",
    "ECC{i}  0x{high:04X} {low:04X}",
    "ECC{i}  0x{high:04x} {low:04x}",
    "ECC{i}  {high:04X} {low:04X}",
    "ECC{i}  0x{high:04X}:{low:04X}",
    "ECC{i}  0x{high:04X}-{low:04X}",
    "ECC{i}  {high:04X}.{low:04X}h",
    "ECC{i},0x{high:04X},{low:04X}",
    "ECC{i}  0x{high:04X} 0x{low:04X}",
    "| {i} | 32'h{high:04X} {low:04X} |",
    "0x{high:04X} {low:04X}",
    "{high:04X} {low:04X}h",
    "0x{high:04X} 0x{low:04X},",
    "0x{high:04X}, 0x{low:04X},",
    "{{0x{high:04X}, 0x{low:04X}}},",
]


@pytest.mark.parametrize("text", RIGHT_MASKS)
def test_masks_are_read_in_their_true_order(file, text):
    assert masks_of(load_masks(file(text), 8)[0]) == MASKS


@pytest.mark.parametrize(("text", "cause"), UNCLEAR_MASKS)
def test_masks_that_are_not_all_there_is_are_refused(file, text, cause):
    with pytest.raises(Refusal, match=cause):
        load_masks(file(text), 8)


@pytest.mark.parametrize("row", GROUPED)
def test_a_mask_in_groups_of_digits_is_refused(file, row):
    lines = [row.format(i=i, high=high, low=low) for i, (high, low) in enumerate(WIDE)]
    with pytest.raises(Refusal, match=r"groups|several|flat|not a plain"):
        load_masks(file("\n".join(lines)), 32)


def test_copies_of_a_few_message_bits_are_check_bits(file):
    code, _ = load_masks(file(ASSIGNS + "assign ecc[5:4] = d[1:0];"), 8)
    assert masks_of(code) == [*MASKS, 1, 2]


def test_a_layout_of_the_check_bits_gets_a_warning(file):
    _, notes = load_masks(file(ASSIGNS + "assign w = {ecc[0], ecc[1], ecc[2], ecc[3], d};"), 8)
    assert any(note.startswith("warning") and "line 5" in note for note in notes)


def test_a_mask_may_cover_earlier_check_bits(file):
    code, _ = load_masks(file(ASSIGNS + "assign ecc[4] = ^{d, ecc[3:0]};"), 8)
    assert masks_of(code) == [*MASKS, 0xFF ^ 0x5B ^ 0x6D ^ 0x8E ^ 0xF0]


def test_a_message_that_counts_from_the_left_gets_a_warning(file):
    for declared, is_warned in (("[0:7]", True), ("[7:0]", False)):
        _, notes = load_masks(file(f"input {declared} d;\n{ASSIGNS}"), 8)
        assert any("turns the masks round" in note for note in notes) == is_warned


@pytest.mark.parametrize(
    ("returned", "is_warned"),
    [
        ("[p0, p1, p2]", False),
        ("[p2, p1, p0]", True),
        ("p2 << 2 | p1 << 1 | p0", False),
        ("p0 << 2 | p1 << 1 | p2", True),
    ],
)
def test_check_bits_that_are_returned_in_another_order_get_a_warning(file, returned, is_warned):
    _, notes = load_equations(file(f"{NOTE}return {returned}"))
    assert any("another order" in note for note in notes) == is_warned


RIGHT_EQUATIONS = [
    "p = [0] * 3\n" + VECTOR,
    "p = np.zeros(3, dtype=int)\n" + VECTOR,
    f"#if 0\np3 = d[0] ^ d[1]\n#endif\n{NOTE}",
    f"{NOTE}'''\np3 = d[0] ^ d[1]\n'''",
    f"{NOTE}%{{\np3 = d[0] ^ d[1]\n%}}",
    NOTE.replace("d[1] ^ d[2] ^ d[3]", "^d[1:3]"),
    NOTE.replace("d[1] ^ d[2] ^ d[3]", "parity(d(1:3))"),
    f"def encode(d):\n    {NOTE.replace(chr(10), chr(10) + '    ')}return d + [p0, p1, p2]",
]
UNCLEAR_EQUATIONS = [
    (NOTE + "return\np3 = d[0] ^ d[1]", "never reached"),
    (VECTOR + "p = [0] * 3", "line 4"),
    (NOTE + "p3 = parity(d[0:2])", "slice"),
    (NOTE + "p3 = parity(d[1:])", "index"),
    (NOTE + "p3 = parity(d[:2])", "index"),
    (NOTE + "p3 = parity(d[0:4:2])", "index"),
    (NOTE + "p3 = sum(d[0:3]) % 2", "line 4"),
    (NOTE + "p3 = d[-1] ^ d[0]", "index"),
    (NOTE + "overall = sum(d) % 2", "line 4"),
    (NOTE + "q = reduce(xor, d)", "line 4"),
    (NOTE + "q = calc(d)", "line 4"),
    (NOTE + "overall = xor of all bits", "line 4"),
    (NOTE + "An overall parity bit comes last.", "line 4"),
    (NOTE + "return d + [p0, p1, p2, sum(d) % 2]", "line 4"),
    (NOTE + "c = [p0, p1, p2, sum(d) % 2]", "line 4"),
    (NOTE.replace("\n", ";\n") + "xor g(q, d[0], d[1]);", "line 4"),
    ("d = d[::-1]\n" + NOTE, "line 1"),
    ("d.reverse()\n" + NOTE, "line 1"),
    (VECTOR + "p = p[::-1]", "line 4"),
    (VECTOR + "p.reverse()", "line 4"),
    (VECTOR + "p.append(sum(d) % 2)", "line 4"),
    (VECTOR + "return d + p[::-1]", "line 4"),
    (NOTE + "`ifdef DED\np3 = d[0] ^ d[1]\n`endif", "condition"),
    ("#ifdef OLD\nvoid f() {\n}\n" + NOTE + "#endif", "condition"),
]


@pytest.mark.parametrize("text", RIGHT_EQUATIONS)
def test_equations_that_are_in_force_are_read(file, text):
    assert load_equations(file(text))[0].G.strings() == ["1000110", "0100101", "0010011", "0001111"]


@pytest.mark.parametrize(("text", "cause"), UNCLEAR_EQUATIONS)
def test_equations_that_are_not_all_there_is_are_refused(file, text, cause):
    with pytest.raises(Refusal, match=cause):
        load_equations(file(text))


G = f"int G[3][6] = {BRACES};"
R_G = f"G <- matrix(c({FLAT}), ncol=6, byrow=TRUE)\n"
BY_COLUMN = ",".join(bit for column in zip(*ROWS, strict=True) for bit in column)
COUNTER_IN_PYTHON = "i = 0\nwhile i < 3:\n    if i == 1:\n        G[0][0] = 0\n    i += 1"
COUNTER_IN_MATLAB = "i = 0;\nwhile i < 3\nif i == 1\nG(1,1) = 0;\nend\ni = i + 1;\nend"
RIGHT_MATRICES = [
    (f"{G}\nvoid f(void) {{ if (1) g(); else G[0][0] = 0; }}", {}),
    (f"G = reshape([{BY_COLUMN}], 3, 6);", {}),
    (f"v = [{BY_COLUMN}];\nG = reshape(v, [3, 6]);", {}),
    (f"from numpy import *\nG = reshape([{FLAT}], (3, 6))", {}),
    (f"{G}\nvoid f(void) {{ if (0) {{ g(); G[0][0] = 0; }} if (0) G[1][1] = 0; }}", {}),
    (f"#define F(a) do {{ f(a); }} while (0)\n#if (0) || NEW\n#endif\n{G}", {}),
    (f"G = {LISTS}\nwhile False:\n    G[0][0] = 0", {}),
    (f"  In [10]: G\n  Out[10]:\n  array({LISTS})", {}),
    (f"codeword:\n1 0 0 1 1 0\nG =\n{rows('@')}", {}),
    (f"#define NEW 1\n#if NEW == 0\n{OTHER_G}\n#else\n{G}\n#endif", {}),
    (f"#define V 2\n#if V == 1\n{OTHER_G}\n#elif V == 2 && !0\n{G}\n#else\n{OTHER_G}\n#endif", {}),
    (f"#if 0\n#if 1\n#endif\n{OTHER_G}\n#endif\n{G}", {}),
    (f"#ifndef G_H\n#define G_H\n#ifdef __cplusplus\n#include <a>\n#endif\n{G}\n#endif", {}),
    (f"#ifdef OLD\n{OTHER_G}\n#else\n{G}\n#endif", {"matrix": "4"}),
    (f"#define NEW 1\n#if NEW\n{OTHER_G}\n#else\n{G}\n#endif", {"matrix": "5"}),
    ("int G[][6] = {\n#if 0\n{1,1,1,1,1,1},\n#endif\n" + BRACES[1:] + ";", {}),
    (f"import os\nG = {LISTS}\nif False:\n    G[0][0] = 0", {}),
    (f"import os\nif __name__ == '__main__':\n    G = {LISTS}\n    print_matrix(G)", {}),
    ("typedef logic [5:0] row_t;\nlocalparam row_t G [3] = '{'h26, 'h15, 'hb};", {}),
    (f"typedef logic [0:2][5:0] g_t;\nlocalparam g_t G = '{{{WORDS}}};", {}),
    (c_program(C_G, "encode(G, message, word); putchar(G[0][0]); consume(G[0][1]);"), {}),
    (f"% a note\nG = matrix([{rows('vector([@])', ', ', ',')}])", {}),
    ("n = 6\n" + rows("g? = np.array([@])", sep=","), {}),
    (f"C := LinearCode<GF(2), 6 | {LISTS[1:-1]}>;", {}),
    (f"C := LinearCode<GF(2), 6 |\n{rows('[@]', ',' + chr(10), ',')}\n>;", {}),
    (f"gap> IsCyclic(C);\nfalse\ngap> Display(G);\n{rows('@', zero='.')}\ngap> Ok(C);\ntrue", {}),
    (f"gap> Index(C);\n1\ngap> Display(G);\n{rows('@', zero='.')}", {}),
]
UNCLEAR_MATRICES = [
    (f"int main(void) {{ if (1) {{ g(); }} else {{ {G} }} }}", {}, "branch"),
    (f"try:\n    G = load()\nexcept OSError:\n    G = {LISTS}", {}, "under a condition"),
    (f"int main(void) {{ if ( 0 ) {{ {G} }} }}", {}, "branch"),
    (f"if (0) begin\nwire x;\nlocalparam [5:0] G [3] = '{{{WORDS}}};\nend", {}, "branch"),
    (f"while False:\n    G = {LISTS}", {}, "branch"),
    (f"while false\nG = {MATLAB};\nend", {}, "branch"),
    (f"{G}\nvoid f(void) {{ if (0) {{ g(); }} else {{ G[0][0] = 0; }} }}", {}, "changes"),
    (f"{G}\nvoid f(void) {{ if (0) g(); G[0][0] = 0; }}", {}, "changes"),
    (f"G = {LISTS}\n{COUNTER_IN_PYTHON}", {}, "changes"),
    (f"G = {MATLAB};\n{COUNTER_IN_MATLAB}", {}, "changes"),
    (f"code.G = {MATLAB};\ncode.G(1,1) = 0;", {}, "changes"),
    (f"P = {BLOCK};\nG = [eye(3) fliplr(P)];", {"kind": "P"}, "fliplr"),
    (f"import torch\nG = torch.tensor({LISTS}).view(2, 9)", {}, "computed"),
    ("#include <a.h>\nunsigned G[3] = {0x26, 0x15, ~0x34};", {"n": 6}, "computed"),
    ("int G[] = {1,0,1,1,0, 0,1,0,1,1};", {}, "no clear shape"),
    ("1 0 0 1 1 0\nG =\n0 1 0 1 0 1\n0 0 1 0 1 1", {}, "top of the matrix"),
    ("    [1 0 0 1 1 0]\n\nG = [0 1 0 1 0 1]\n\n    [0 0 1 0 1 1]", {}, "top of the matrix"),
    (f"#define NEW 1\n#if NEW == 0\n{G}\n#else\n#include <new.h>\n#endif", {}, "branch"),
    (f"#define NEW\n#ifndef NEW\n{G}\n#endif", {}, "branch"),
    (f"#ifdef OLD\n{G}\n#else\n#include <new.h>\n#endif", {}, "branch"),
    (f"#if 1\n#include <new.h>\n#else\n{G}\n#endif", {}, "branch"),
    (f"`ifdef OLD\nlocalparam [5:0] G [3] = '{{{WORDS}}};\n`endif", {}, "branch"),
    (f"OLD = False\nif OLD:\n    G = {LISTS}\nelse:\n    from new import G", {}, "branch"),
    (f"G = load()\nif short:\n    G = {LISTS}", {}, "condition"),
    (f"old = 0;\nif old\n  G = {MATLAB};\nend", {}, "branch"),
    (f"if true\n  load new\nelse\n  G = {MATLAB};\nend", {}, "branch"),
    (f"G = {MATLAB};\nif odd G(1,2) = 1; end", {}, "changes"),
    (f"G = {MATLAB};\neval('G(1,2) = 1');", {}, "changes"),
    (f"import os\nG_full = {LISTS}\nG = G_full[1:]", {}, "built from"),
    (f"G := {LISTS}{{[1..2]}};", {}, "expression"),
    ("row,c1,c2,c3,c4\nm1,1,0,1,\nm2,0,1,1,", {}, "header"),
    (f"G0 = {MATLAB};\nG = fliplr(G0);", {}, "fliplr"),
    (f"P = 1 - {MATLAB};", {"kind": "P"}, "expression"),
    (f"import numpy as np\nP = np.flip({LISTS})", {"kind": "P"}, "expression"),
    *(
        (f"import numpy as np\nG = np.array({LISTS})\n{step}", {}, "changes")
        for step in (
            "scramble(G)",
            "np.logical_not(G, G)",
            "G.ravel()[1] = 1",
            "G.partition(1)",
            "B = np.asarray(G)\nB[0, 0] = 0",
            "from other import G",
            "def f(m):\n  for r in m:\n    r.reverse()\nf(G)",
        )
    ),
    *(
        (c_program(C_G, step), {}, "changes")
        for step in (
            "scramble(G);",
            "FLIP(G[0][1]);",
            "std::reverse(std::begin(G), std::end(G));",
            "Collections.reverse(Arrays.asList(G));",
            "System.arraycopy(word, 0, G[0], 0, 6);",
            "G[0][0] /= 2;",
        )
    ),
    *(
        (f"logic [5:0] G [3] = '{{{WORDS}}};\ninitial {step}", {}, "changes")
        for step in ("G.reverse();", "G[0] <= G[1];", "{G[0], G[1]} = {G[1], G[0]};")
    ),
    (f"G := {LISTS} * Z(2);\nRemove(G, 1);", {}, "changes"),
    (f"G := Matrix(GF(2), {LISTS});\nSwapColumns(~G, 1, 4);", {}, "changes"),
    (f"G := {LISTS};\nG[1, 0] := 1;", {}, "changes|matrices"),
    (f"let mut g = {LISTS};\ng.swap(0, 1);", {}, "changes"),
    (f"let mut g = {LISTS};\nscramble(&mut g);", {}, "changes"),
    (f"G = {MATLAB}\nreverse!(G, dims=2)", {}, "changes"),
    (R_G + "G[, c(1, 4)] <- G[, c(4, 1)]", {}, "changes"),
    (R_G.replace("G", "m") + "m[1, ] <- c(1, 1, 0, 0, 1, 1)", {}, "matrices"),
    (R_G.strip() + " %*% S", {}, "expression"),
    (f"G <- matrix(c({rows('c(@)', ', ', ',')}), nrow=3)", {}, "expression"),
    (f"auto G = mirrored<3, 6>({BRACES});", {}, "mirrored"),
    (f"G = np.array({LISTS})[:2]", {}, "computed"),
    (f"G = {MATLAB}(:, 1:5);", {}, "computed"),
    ("G = [1 0 1 - 0; 0 1 1 1];", {}, "line 1"),
    ("uint8_t G[] = {0x80, 0x60, 0x40, 0xa0};", {"n": 12}, "packed"),
    ("uint8_t G[2][2] = {{0x80, 0x60}, {0x40, 0xa0}};", {"n": 12}, "packed"),
    ("G = bytes([0x80, 0x60, 0x40, 0xa0])", {"n": 12}, "packed"),
    ("0x80 0x60\n0x40 0xa0", {"n": 12}, "packed"),
    ("/* two bytes a row */\nchar P[] = {0xda, 0xb5, 0xb6};", {"kind": "P", "n": 11}, "bytes a"),
    ("// LSB first\nint G[] = {0x19, 0x2a, 0x34};", {"n": 6}, "LSB first"),
    *(
        (text, {"kind": "H", "n": 6}, "olumn")
        for text in (
            "int checks[3][3] = {{1,2,4}, {2,3,5}, {1,3,6}};",
            "int H[] = {1,2,4, 2,3,5, 1,3,6};",
            "checks = [(1,2,4), (2,3,5), (1,3,6)]",
            "checks = [1 2 4; 2 3 5; 1 3 6];",
            "1 2 4; 2 3 5; 1 3 6",
            '{"H": [3, 5, 6, 1, 2, 4]}',
        )
    ),
    ("H = [[1,2,4], [2,3,5], [1,3,6]]", {"kind": "H", "n": 6}, "no bit"),
    ("c1: 1 2 4\nc2: 2 3 5\nc3: 1 3 6", {"kind": "H", "n": 6}, "no bit"),
]


@pytest.mark.parametrize(("text", "options"), RIGHT_MATRICES)
def test_the_matrix_that_is_in_force_is_read(file, text, options):
    assert load_code(file(text), "G", **options)[0].G.strings() == ROWS


@pytest.mark.parametrize(("text", "options", "cause"), UNCLEAR_MATRICES)
def test_a_matrix_that_is_not_all_there_is_is_refused(file, text, options, cause):
    with pytest.raises(Refusal, match=cause):
        load_code(file(text), **{"kind": "G", **options})


@pytest.mark.parametrize(
    ("text", "row"),
    [
        ("n = 4;\nG=[1 0 1 1];\nc = mod(1 * G, 2);", "1011"),
        ("import numpy as np\nG = np.array([1, 0, 1, 1])\nprint(G)", "1011"),
        ("G = [1, 0, 1, 1, 0, 1, 1, 1]", "10110111"),
        ("[1, 1, 1, 0, 1, 1, 0, 0, 1, 0, 0, 0]", "111011001000"),
        ("first,second\n1,0,1,1", "1011"),
        ("Sheet 1\nmade by Kim\n1 0 1 1", "1011"),
    ],
)
def test_one_row_is_read_where_it_is_nothing_else(file, text, row):
    assert load_code(file(text), "G")[0].G.strings() == [row]


@pytest.mark.parametrize(("rows_range", "is_warned"), [("2 downto 0", True), ("0 to 2", False)])
def test_vhdl_rows_that_count_down_get_a_warning(file, rows_range, is_warned):
    declared = f"type t is array ({rows_range}) of bit_vector(5 downto 0);"
    words = ", ".join(f'"{row}"' for row in ROWS)
    code, notes = load_code(file(f"{declared}\nconstant G : t := ({words});"), "G")
    assert code.G.strings() == ROWS
    assert any("downwards" in note for note in notes) == is_warned


def test_a_change_is_seen_on_either_side_of_a_large_matrix(file):
    units = [",".join("1" if at in (row, 40) else "0" for at in range(41)) for row in range(40)]
    large = "int G[40][41] = {{" + "},\n{".join(units) + "}};\n"
    change = "void f(void) { memset(G, 0, 4); }\n"
    assert load_code(file(large), "G")[0].k == 40
    for text in (large + change, change + large):
        with pytest.raises(Refusal, match="changes"):
            load_code(file(text), "G")


def follow(refusal):
    """The arguments that a refusal's first hint names."""
    hint = re.search(r", use (.*?) for a \(", str(refusal))[1]
    options = {"kind": re.match(r"-([GHP])|", hint)[1], "transpose": "--transpose" in hint}
    if name := re.search(r"--matrix (\S+)", hint):
        options["matrix"] = name[1]
    if columns := re.search(r"--check-bits (\S+)", hint):
        options["check_bits"] = [int(column) for column in columns[1].split(",")]
    return options


@pytest.mark.parametrize("kind", ["G", "H"])
@pytest.mark.parametrize(
    ("text", "identity_first"),
    [
        (f"B = {BLOCK};\n@ = [B eye(3)];", False),
        (f"B = {BLOCK};\n@ = [eye(3), B];", True),
        (f"@0 = eye(3);\n@p = {BLOCK}; % check matrix part\n@ = [@0 @p];", True),
        (f"@_p = {BLOCK};\n@ = [eye(3) @_p];", True),
        ("A = [1 1 0; 1 0 1; 0 1 1; 1 1 1];\n@ = mod([A' eye(3)], 2);", False),
        (f"@ = [{BLOCK} eye(3)];", False),
        (f"A = np.array({BLOCK_LISTS})\n@ = np.hstack((A, np.eye(3, dtype=int)))", False),
        (f"@ = np.concatenate([np.identity(3), np.array({BLOCK_LISTS})], axis=1)", True),
        (f"A = matrix(GF(2), {BLOCK_LISTS})\n@ = identity_matrix(GF(2), 3).augment(A)", True),
        ("A <- rbind(c(1,1,0,1), c(1,0,1,1), c(0,1,1,1))\n@ <- cbind(A, diag(3))", False),
        (rf"$@ = \left[ I_{{3}} {BLOCK_LATEX} \right]$", True),
        (rf"$@ = \left[ {BLOCK_LATEX} \middle| I_3 \right]$", False),
    ],
)
def test_the_hint_for_a_block_leads_to_the_files_code(file, kind, text, identity_first):
    path = file(text.replace("@", kind))
    with pytest.raises(Refusal) as refusal:
        load_code(path, kind)
    code, notes = load_code(path, **follow(refusal.value))
    pairs = zip(UNITS, BLOCK_ROWS, strict=True)
    matrix = [unit + row if identity_first else row + unit for unit, row in pairs]
    if kind == "G":
        assert code.G.strings() == matrix
    else:
        assert code.k == 4
        assert all(
            (row & int(check, 2)).bit_count() % 2 == 0 for row in code.G.rows for check in matrix
        )
    assert not any(note.startswith("warning") for note in notes)


def test_a_hint_that_does_not_work_is_not_given(file):
    with pytest.raises(Refusal) as refusal:
        load_code(file("110\n101\n011\n110"), "G")  # its columns add up to zero
    assert "-P" in str(refusal.value) and "--transpose" not in str(refusal.value)
    with pytest.raises(Refusal) as refusal:
        load_code(file(f"B = {BLOCK};\nG = [eye(4); B]';"), "G")
    assert "-P" not in str(refusal.value)
