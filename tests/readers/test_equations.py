"""Equations in every spelling give their code, and unclear ones a refusal."""

import random
import re

import pytest

from blockcoder.readers.checks.equations import load_equations
from blockcoder.support.errors import Refusal

HAMMING = ["1000110", "0100101", "0010011", "0001111"]
EXTENDED = ["10001101", "01001011", "00100111", "00011110"]
NOTE = "p1 = d1 + d2 + d4\np2 = d1 + d3 + d4\np3 = d2 + d3 + d4\n"
VERILOG = """module enc #(parameter W = 4)
 (input [3:0] d, input go, output [2:0] p, output [6:0] c);
  wire shared = d[0] ^ d[3]; // p[0] = d[2]
  assign p[2] = ^d[3:1];
  assign #1 p[1] = shared
              ^ d[2];  /* p[3] = d[0];
  */ assign p[0] = ^{shared, d[1]};
  assign c = {p, d};
  assign done = go;
endmodule
"""
VHDL = """library ieee;
use ieee.std_logic_1164.all;
entity enc is port (D : in std_logic_vector(3 downto 0); c : out std_logic_vector(6 downto 0));
end entity;
architecture rtl of enc is
  signal p : std_logic_vector(2 downto 0) := (others => '0');
begin
  p(0) <= D(0) XOR d(1) xor d(3); -- first
  p(1) <= d(0) xor d(2) xor
          d(3) xor '0';
  p(2) <= xor_reduce(d and "1110");
  c <= p & d;
end architecture;
"""
C = """#include <stdint.h>
#define BIT(x, n) (((x) >> (n)) & 1u)
uint8_t encode(uint8_t d) {
    uint8_t p0 = ((d >> 0) ^ (d >> 1) ^ (d >> 3)) & 1;
    uint8_t p1 = (d & 1) ^ ((d >> 2) & 0x1) ^ BIT(d, 3);
    uint8_t p2 = (uint8_t)__builtin_parity(d & 0x0Eu);
    return d | p0 << 4 | p1 << 5 | p2 << 6;
}
int main(void) { for (int i = 0; i < 16; i++) encode(i); }
"""
LATEX = r"""For a code with $n = 7$, $d = 3$ and the message $d = (d_1, \dots, d_4)$, + is XOR:
\begin{align}
  p_{1} &= d_1 \oplus d_2 \oplus d_{4}, \label{a} \\ % one
  p_2 &\equiv d_1 + d_3 \nonumber \\
      &\quad + d_4 \pmod{2}, & p_3 &= \overline{\bar{d}_2 \oplus d_3} \oplus d_4.
\end{align}
"""


@pytest.fixture
def read(tmp_path):
    def reading(text, **options):
        (tmp_path / "code.txt").write_text(text, encoding="utf-8")
        return load_equations(tmp_path / "code.txt", **options)

    return reading


@pytest.mark.parametrize(
    "text",
    [
        NOTE,
        VERILOG,
        VHDL,
        C,
        LATEX,
        "P₂ = D₁ ⊕ D₂ ⊕ D₃, P₁ = D₀ ⊕ D₂ ⊕ D₃ and P₀ = D₀ ⊕ D₁ ⊕ D₃.",
        "# Checks\nBits d1, d2, d3 and d4 give:\n- `p1 = d1+d2+d4` (mod 2)\n* p2 = (d1+d3+d4) % 2\n"
        "+ p3 = d2+d3+d4 mod 2   (3)",
        "| bit | sum |\n|-|-|\n| p1 | d1 ^ d2 ^ d4 |\n| p2 | d1 ^ d3 ^ d4 |\n| p3 | d2 ^ d3 ^ d4 |",
        "p(1) = mod(d(1)+d(2)+d(4), 2); % one\np(2) = xor(d(1), d(3), d(4));p(3):= d(2)+d(3)+d(4)",
        "c1 = m1\nc2 = m2\nc3 = m3\nc4 = m4\nc5 = m1+m2+m4\nc6 = m1+m3+m4\nc7 = m2+m3+m4",
        "x5 = x1+x2+x4\nx6 = x1+x3+x4\nx7 = x2+x3+x4",
        "p1 = d3^d5^d7\np2 = d3^d6^d7\np4 = d5^d6^d7",
        NOTE.replace("p3", "p4"),
        NOTE.replace("+", "(+)"),
        "d1+d2+d4 = p1\nd1+d3+d4 = p2\np3 = d2+d3+d4",
        re.sub(r"\d", r"<\g<0>>", NOTE),
        NOTE.replace("d", "in->d").replace("p", "self.p"),
        "p0 = d0^d1^d3\np1 = d0^d2^d3\np2 = !!(d & 2) ^ !!(d & 4) ^ !!(d & 8)",
        NOTE + "return d + [p1, p2, p3]",
        "t0 = d0^d3; t1 = d2^d3; p0 = t0^d1; p1 = t1^d0; p2 = t1^d1;",
        "c[3:0] = d; c[4] = d[0]^d[1]^d[3]; c[5] = c[0]^c[2]^c[3]; c[6] = ^(d & 4'he);",
        "e = 0;\ne |= d0^d1^d3;\ne |= (d0^d2^d3) << 1;\ne |= (d1^d2^d3) << 2;",
        "#define P0(d) (d[0]^d[1]^d[3])\n#define P1(d) (d[0]^d[2]^d[3])\n#define P2 d[1]^d[2]^d[3]",
    ],
)
def test_spellings(read, text):
    code, notes = read(text)
    assert (code.G.strings(), code.offset, code.bit_order) == (HAMMING, "0000000", "msb")
    assert "took" in notes[0]


@pytest.mark.parametrize("name", ["p4", "overall"])
def test_an_overall_parity_uses_earlier_checks(read, name):
    assert read(f"{name} = d1+d2+d3+d4+p1+p2+p3\n{NOTE}")[0].G.strings() == EXTENDED


@pytest.mark.parametrize(
    "body",
    ["not (d1 xor d3 xor d4)", "~d1^d3^d4", "!(d1^d3)^d4", "d1 xnor d3 xor d4", "d1 ~^ d3 ^ d4",
     "d1+d3+d4+1", "d1^d3^d4^1'b1", r"\overline{d_1+d_3+d_4}", "~^{d1,d3,d4}"],
)  # fmt: skip
def test_a_negation_is_the_offset(read, body):
    code, _ = read(NOTE.replace("d1 + d3 + d4", body))
    assert (code.G.strings(), code.offset) == (HAMMING, "0000010")


def test_k_adds_bits_that_feed_no_check(read):
    code, notes = read(NOTE, k=5)
    assert code.G.strings() == ["10000110", "01000101", "00100011", "00010111", "00001000"]
    assert notes[-1].startswith("warning: ")
    with pytest.raises(Refusal, match="--k is 3"):
        read(NOTE, k=3)


def test_another_layout_gets_a_warning(read):
    code, notes = read(VERILOG.replace("{p, d}", "{d, p}"))
    assert code.G.strings() == HAMMING
    assert any("another order" in note for note in notes)
    assert not any("warning" in note for note in read(VERILOG)[1])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (NOTE + "p4 = d1 & d2", "line 4.*not linear"),
        (NOTE + "p4 = d1 or d2", "line 4.*not linear"),
        (NOTE + "p4 = d1 · d2", "line 4.*not linear"),
        (NOTE + "p4 = d1 + ... + d4", "line 4.*dots"),
        (NOTE + "⋮", "line 4.*left out"),
        (NOTE + "p3 = d1 + d2", "line 4.*twice"),
        (NOTE + "p3 ^= 1", "line 4.*step by step"),
        (NOTE + "p5 = d1 + d2", "1-3, 5 only"),
        (NOTE.replace("p1", "p4"), "2-4 only"),
        (NOTE + "p4 = p5 + d1\np5 = p4 + d2", "depends on itself"),
        (NOTE + "p4 = s ? d1 : d2", "line 4.*condition"),
        (NOTE + "p4 = d1 + d2 +", "line 4.*missing"),
        (NOTE + "p4 = (d1 + d2", "line 4.*missing"),
        (NOTE + "p4 = d1 d2", "line 4.*'d2' stands"),
        (NOTE + "p4 = d1 + d2\nd3", "line 5.*part of an equation"),
        (NOTE + "p4 d1 + d2", "line 4.*part of an equation"),
        (NOTE + "p4 is the sum of all", "line 4.*part of an equation"),
        (NOTE + "~p4 = d1 + d2", "line 4.*part of an equation"),
        (NOTE + "p4 + d1 + d2 = 0", "line 4.*part of an equation"),
        (NOTE + "p4 = d1 + e2", "line 4.*no equation"),
        (NOTE + "p4 = d1 + dl", "line 4"),
        (NOTE + "p4 = d1 + d44", "5-43.*--k"),
        (NOTE + "p4 = (d1 + d2) % 3", "line 4.*% 2"),
        (NOTE + "q1 = d1 + d2", "unclear whether"),
        (NOTE + "extra = p1 + p2 + p3", "unclear whether"),
        (NOTE + "s1 = p1+d1+d2+d4\ns2 = p2+d1+d3+d4\ns3 = p3+d2+d3+d4", "unclear whether"),
        ("if (mode) begin\n" + NOTE + "end", "line 1.*condition.*--rtl"),
        ("for (i = 0; i < 3; i++)\n p[i] = d[i] ^ d[i+1];", "loop"),
        (VERILOG.replace("[2:0] p", "[3:0] p"), "line|width"),
        (C.replace("(n))", "(7 - n))"), "line 2.*macro"),
        (C.replace("return d", "return 0x50 ^ d"), "line 7"),
        (NOTE + "overall = d1 d2 d3", "line 4"),
        (NOTE + "d1 = 1", "line 4.*message bit"),
        ("p[0] = d[1] ^ d[2]; p[1] = d[2] ^ d[3];", "bits 0 of 'd'.*--k"),
        ("Only words.", "no equation"),
        (NOTE + "/* p4 = d1 + d2", "line 4.*never closed"),
        (NOTE + "p4 = !(d & 3)", "line 4.*not linear"),
        pytest.param("p1 = d1 ^ " + "(" * 5000 + "d2" + ")" * 5000, "deep", id="deep"),
        pytest.param(NOTE * 30_000, "size limit", id="huge"),
    ],
)
def test_refusals(read, text, cause):
    with pytest.raises(Refusal, match=cause):
        read(text)


def test_random_codes_come_back(read):
    rng = random.Random(11)
    for _ in range(150):
        k, r, low = rng.randint(2, 20), rng.randint(1, 7), rng.randint(0, 1)
        terms = [sorted({0, *rng.sample(range(k), rng.randint(1, k))}) for _ in range(r)]
        negated = [rng.randint(0, 1) for _ in range(r)]
        bit = rng.choice(["{}{}", "{}_{}", "{}_{{{}}}", "{}[{}]", "{}({})"]).format
        plus = rng.choice([" + ", "^", " ⊕ ", " xor ", r" \oplus ", "\n ^ ", " XOR\n"])
        lines = [
            f"{bit('p', j + low)} {rng.choice(['=', '<=', ':='])} {'~' * negated[j]}"
            + plus.join(bit("d", i + low) for i in rng.sample(terms[j], len(terms[j])))
            for j in rng.sample(range(r), r)
        ]
        code, _ = read(rng.choice(["\n", ";\n", "; ", ", "]).join(lines), k=k)
        rows = ["".join(str(int(i in term)) for term in terms) for i in range(k)]
        assert [row[k:] for row in code.G.strings()] == rows
        assert code.is_systematic and code.offset == "0" * k + "".join(map(str, negated))
