"""The (6,3) matrix of `samples` inside whole programs, papers and data files."""

import json

from tests.readers.samples import (
    ALIST,
    BRACES,
    CHECKS,
    FLAT,
    LATEX,
    LISTS,
    MATLAB,
    PACKED,
    PLAIN,
    ROWS,
    TALL_LISTS,
    rows,
)

P_MATLAB = "[1 1 0; 1 0 1; 0 1 1]"
H_LISTS = "[[1, 1, 0, 1, 0, 0], [1, 0, 1, 0, 1, 0], [0, 1, 1, 0, 0, 1]]"
H_BRACES = H_LISTS.replace("[", "{").replace("]", "}")
COLUMNS = [[int(row[j]) for row in ROWS] for j in range(6)]
LINES = rows("  @,", sep=", ")
WORDS = rows("6'b@", ", ", "")


def backwards(text):
    return "\n".join(text.split("\n")[::-1])


def c_program(declaration, step=""):
    return f"""/* A coder :) with 1 0 1 1 in a comment */
#include <stdio.h>
#define K 3
#define N (K + 3)
enum {{ RUNS = 1000 }};
#if 0
int G[2][3] = {{{{1, 1, 0}}, {{0, 1, 1}}}};
#endif
{declaration}
static const int H[N - K][N] = {H_BRACES};
static const unsigned char weights[4] = {{0, 1, 1, 2}};
static void flip(int m[K][N], int i) {{ m[i][0] ^= 1; }}
static void show(int m[K][N]) {{ printf("%d {{ // [\\n", m[0][0]); }}
int main(void) {{
    int message[K] = {{1, 0, 1}}, word[N] = {{0}};
    char close = '}}';
    for (int j = 0; j < N; j++)
        for (int i = 0; i < K; i++) word[j] = (word[j] + message[i] * G[i][j]) % 2;
    if (G[0][0] == 1 && G[1][0] <= 1) show(G);
    {step}
    return 0;
}}
"""


def python_program(definition, step=""):
    return f'''"""A coder :) For example:

G = [[1, 1, 0], [0, 1, 1]]
"""
import numpy as np

K, N = 3, 6
TRIALS = [1000, 1100]
{definition}
H = np.array({H_LISTS})
Ht = H.T

def reduce(m):
    m[0] ^= m[1]

def encode(message, G=G):
    G = G.copy()
    G[0, 0] = 1
    return (message @ G) % 2  # (

for row in G:
    print("%d [" % sum(row))
tests = [[1, 0, 1], [0, 1, 1]]
{step}
'''


def matlab_script(definition, step=""):
    return f"""% A coder :)
clc; clear all
%{{
G = [1 1 0; 0 1 1];
%}}
runs = 1000;
{definition}
H = {CHECKS};
msg = [1 0 1];
fprintf('%d ] it''s\\n', mod(msg * G * H', 2));
for i = 1:runs
    if G(1, 1) == 1, disp("ok ("), end
end
{step}
function G = other(n)
    G = eye(n);
end
"""


def module(declaration):
    return f"""`timescale 1ns/1ps
module coder #(parameter int K = 3, N = 6) (input logic [K-1:0] d, output logic [N-1:0] c);
  {declaration}
  always_comb begin
    c = '0;  // 1 0 1 (
    for (int i = 0; i < K; i++) if (d[i]) c ^= G[i];
  end
endmodule
"""


def paper(body):
    return f"""\\documentclass{{article}}
\\begin{{document}}
For p in [0, 1) a (7,4) code loses 10\\% of 1000 words. Try \\verb|x[0 % {{|.
\\begin{{lstlisting}}[language=C]
int m[2][3] = {{{{1, 0, 1}}, {{0, 1, 1}}}}; if (w % 2) {{
\\end{{lstlisting}}
\\begin{{tabular}}{{ll}} rate & 0.5 \\\\ gain & 3 dB \\end{{tabular}}

{body}
where the rest (see 1) follows.
\\end{{document}}
"""


C_G = f"int G[K][N] = {BRACES};"
PYTHON_G = f"G = np.array({TALL_LISTS}, dtype=int)"
MATLAB_G = f"G = {MATLAB};"
RECORDS = [{f"c{j}": int(bit) for j, bit in enumerate(row)} for row in ROWS]

# Each with the options that it needs, as G unless they say otherwise.
READ = {
    "c": (c_program(C_G), {}),
    "c, flat": (c_program(f"int G[K * N] = {{{FLAT}}};"), {}),
    "c, flat, columns first": (c_program(f"int G[N * K] = {{\n{LINES}\n}};"), {}),
    "c, flat, no size": (c_program(f"int G[] = {{{FLAT}}};"), {"k": 3}),
    "c, open side": (c_program(f"int G[][N] = {{{FLAT}}};"), {}),
    "c, hex": (c_program("uint8_t G[K] = {0x26u, 0x15u, 0x0Bu};"), {"n": 6}),
    "c, decimal and octal": (c_program("int G[] = {38, 025, 1 << 3 | 3};"), {"n": 6}),
    "c, padded binary": (c_program("int G[] = {" + rows("0b00@", ",", "") + "};"), {"n": 6}),
    "c, strings": (c_program("char *G[] = {" + rows('"@"', ",", "") + "};"), {}),
    "c, macro": ("#define G { \\\n" + rows("{@}, \\", sep=",") + "\n}\n", {}),
    "c, comment": (f"// generator matrix\nint a[3][6] = {BRACES};\nint b[3][6] = {H_BRACES};", {}),
    "c++, member": (
        f"const int A::m_G[6*3] = {{\n{LINES}\n}};\nconst int B::m_G[3][6] = {H_BRACES};",
        {"matrix": "A::m_G"},
    ),
    "python, twice": (f"def a():\n  G = {LISTS}\ndef b():\n  G = {LISTS}\n", {}),
    "c++, vector": (c_program(f"std::vector<std::vector<int>> G{BRACES};"), {}),
    "c++, camel": (f"int kGeneratorRows[3][6] = {BRACES};\nint kOther[3][6] = {H_BRACES};", {}),
    "c++, bitset": ("std::bitset<6> G[3] = {0x26, 0x15, 0xb};", {}),
    "c++, eigen": (f"#include <Eigen/Dense>\nMatrixXi G(3, 6);\nG <<\n{LINES[:-1]};", {}),
    "c++, returned": (f"#include <vector>\nRows generator() {{ return {BRACES}; }}", {}),
    "c++, text": (f'#include <itpp/itbase.h>\nbmat G = "{rows("@", "; ")}";', {}),
    "c, only read": (c_program(C_G, "const int *r = G[0]; r++; int b = G[0][0]; b ^= *r * b;"), {}),
    "python, torch": (python_program(f"G = torch.FloatTensor({LISTS})"), {}),
    "latex, coloured": (paper(f"$G = \\begin{{matrix}}\\color{{red}}{LATEX}\\end{{matrix}}$"), {}),
    "python": (python_program(PYTHON_G), {}),
    "python, restated": (python_program(f"G = {LISTS}\nG = np.array(G) % 2"), {}),
    "python, copied": (python_program(f"rows = {LISTS}\nG = np.array(rows)"), {}),
    "python, named rows": (python_program(rows("r? = [@]", sep=",") + "\nG = [r0, r1, r2]"), {}),
    "python, reshaped": (python_program(f"G = np.array([{FLAT}]).reshape((K, N))"), {}),
    "python, appended": (python_program("G = []\n" + rows("G.append([@])", sep=",")), {}),
    "python, hex": (python_program("G = (0x26, 0x15, 0x0B)"), {"n": 6}),
    "python, short binary": ("G = [0b100110, 0b10101, 0b1011]", {"n": 6}),
    "python, attribute": (f"class A:\n  def __init__(self):\n    self.G = {LISTS}\n", {}),
    "python, returned": (f"def generator():\n  return np.array({LISTS})\n", {}),
    "python, keyword": (f"import komm\ncode = komm.BlockCode(generator_matrix={LISTS})", {}),
    "python, dict": (f"CODE = {{'H': {H_LISTS}, 'G': {LISTS}}}", {}),
    "python, rows alone": (rows("g? = np.array([@])", sep=","), {}),
    "matlab, compared": (f"A = {MATLAB};\nok = A(:, 1:3) == eye(3);", {}),
    "python 2": (f"import os\nG = {LISTS}\nprint 'ok %d (' % 2\n", {}),
    "python, as first written": (f"G = {LISTS}\nG[0][0] = 0", {"matrix": "1"}),
    "python, transposed": (f"G = np.array({COLUMNS}).T", {"transpose": True}),
    "python, column form": (f"G = np.array({LISTS}).T", {"transpose": True}),
    "matlab": (matlab_script(MATLAB_G), {}),
    "matlab, rows": (matlab_script("G = zeros(3, 6);\n" + rows("G(?,:) = [@];", start=1)), {}),
    "matlab, named rows": (matlab_script(rows("r? = [@];") + "\nG = [r0; r1; r2];"), {}),
    "matlab, P": (matlab_script(f"P = {P_MATLAB};\nG = [eye(3) P];"), {"kind": "P"}),
    "matlab, P inside": (matlab_script(f"G = [eye(3), {P_MATLAB}];"), {"kind": "P"}),
    "matlab, by name": (f"a = {CHECKS};\nb = {MATLAB};", {"matrix": "b"}),
    "matlab, by line": (f"G = {CHECKS};\nG = {MATLAB};", {"matrix": "2"}),
    "verilog": (module(f"localparam logic [N-1:0] G [K] = '{{{WORDS}}};"), {}),
    "verilog, packed": (module(f"localparam logic [0:K-1][N-1:0] G = {{{WORDS}}};"), {}),
    "verilog, unsized": (module("localparam bit [N-1:0] G [K] = '{'h26, 21, 'b1011};"), {}),
    "verilog, nested": (module("bit G [K][N] = '{" + rows("'{@}", ",", ",") + "};"), {}),
    "verilog, one word": (module(f"localparam [17:0] G = 18'b{'_'.join(ROWS)};"), {"k": 3}),
    "verilog, rows": (module("reg [5:0] G [0:2];\n" + rows("initial G[?] = 6'b@;", sep="")), {}),
    "paper": (paper(f"Let\n\\[ G = \\begin{{bmatrix}}\n{LATEX}\n\\end{{bmatrix}}, \\]"), {}),
    "paper, G and H": (
        paper(
            "\\begin{align}\nH &= \\begin{pmatrix}1&1&0\\\\0&1&1\\end{pmatrix}, \\\\\n"
            f"G &= \\begin{{pmatrix}}{LATEX}\\end{{pmatrix}}\n\\end{{align}}"
        ),
        {},
    ),
    "paper, listing": (f"\\section{{A}}\n\\begin{{verbatim}}\n{MATLAB_G}\n\\end{{verbatim}}", {}),
    "yaml": ("name: demo\nG:\n" + rows("- - @", sep="\n  - "), {}),
    "yaml, records": (rows("- row: ?\n  bits: @", sep=""), {}),
    "json, records": (json.dumps([{"index": i, **r} for i, r in enumerate(RECORDS)]), {}),
    "json, fenced": (f"```json\n// rows\n{json.dumps(RECORDS)[:-1]},]\n```", {}),
    "json, hex": ('{"G": ["0x26", "0x15", "0x0b"], "sizes": [64, 72]}', {"n": 6}),
    "hex lines": ("Our code\n0x26\n0x15\n0x0B\n", {"n": 6}),
    "bare hex": ("26 15 0B", {"n": 6}),
    "decimal": ("38, 21, 11", {"n": 6}),
    "hex P": ("0x6\n0x5\n0x3", {"kind": "P", "n": 6}),
    "bits with n": (PACKED, {"n": 9}),
    "columns": ("\n".join(" ".join(map(str, column)) for column in COLUMNS), {"transpose": True}),
    "P under a title": ("P of the (6,3) code\n110\n101\n011", {"kind": "P"}),
    "alist, columns alone": (ALIST.partition("1 4 5")[0], {}),
    "alist, no row weights": (ALIST.partition("1 4 5")[0].replace("3 3 3\n", ""), {}),
}

# Each gives the same matrix, with a warning.
WARNED = {
    "c, designated": "int G[3] = {\n" + backwards(rows("[?] = 0b@,", sep="")) + "\n};",
    "python": "G = [None] * 3\n" + backwards(rows("G[?] = [@]", sep=",")),
    "matlab": backwards(rows("G(?, :) = [@];", start=1)),
    "verilog": backwards(rows("assign G[?] = 6'b@;", sep="")),
    "verilog, falling range": module(f"localparam logic [N-1:0] G [K-1:0] = '{{{WORDS}}};"),
    "indices in a note": "Our rows are\n" + backwards(rows("G[?] = @")),
    "json, keys reversed": json.dumps([dict(reversed(record.items())) for record in RECORDS]),
    "falling labels": "m2: 100110\nm1: 010101\nm0: 001011",
    "falling labels, csv": "m2,1,0,0,1,1,0\nm1,0,1,0,1,0,1\nm0,0,0,1,0,1,1",
    "falling columns": f"c5 c4 c3 c2 c1 c0\n{PLAIN}",
}

# Each with a part of the refusal that it must get as G.
UNCLEAR = {
    "count": ("trials = 1000;", "no matrix"),
    "counts": ("runs := 1000;\nframes := 1100;", "no matrix"),
    "counts in python": ("import os\nsizes = [1000, 1100]", "no matrix"),
    "message": ("msg = [1 0 1 1];", "no matrix"),
    "message in r": ("m <- c(1, 0, 1, 1)\nprint(m)", "no matrix"),
    "messages": ("import os\nmessages = [[1, 0, 1], [0, 1, 1]]", "--matrix messages"),
    "polynomial": ("g = [1 0 1 1];\nc = conv(g, g);", "no matrix"),
    "docstring": (f'"""G = {LISTS}"""\nimport os', "no matrix"),
    "computed": (python_program("G = make(K, N)"), "-H --matrix H"),
    "flat": (c_program(f"int G[] = {{{FLAT}}};"), "--k"),
    "flat, columns first": (c_program(f"int G[N * K] = {{{FLAT}}};"), "--k"),
    "flat in python": (f"G = [{FLAT}]", "--k"),
    "hex": (c_program("int G[] = {0x26, 0x15, 0x0B};"), "--n"),
    "c, a two": (c_program(f"int G[K * N] = {{{FLAT[:-1]}2}};"), "'2' is no bit"),
    "c, lost row": (c_program(f"int G[K + 1][N] = {BRACES};"), "4 by 6"),
    "c, entry set": (c_program(C_G, "G[0][1] = 1;"), "changes"),
    "c, entry flipped": (c_program(C_G, "if (word[0]) G[word[1]][1] ^= 1;"), "changes"),
    "c, by a function": (c_program(C_G, "flip(G, 1);"), "changes"),
    "c, incremented": (c_program(C_G, "++G[0][1];"), "changes"),
    "c, by a pointer": (c_program(C_G, "int *p = G[0]; p[1] = 1;"), "changes"),
    "c, by its address": (c_program(C_G, "*(*(G + 1) + 2) = 1;"), "changes"),
    "c, by two functions": (
        c_program(C_G + "void f(int m[K][N]) { flip(m, 0); }", "f(G);"),
        "changes",
    ),
    "c, by a cell": (c_program(C_G + "void f(int *m) { *m = 0; }", "f(&G[0][0]);"), "changes"),
    "c++, by a reference": (c_program(C_G, "for (auto &r : G) r[0] ^= 1;"), "changes"),
    "c++, by a method": (c_program(C_G, "G.at(0).at(1) = 1;"), "changes"),
    "matlab, by a test": (matlab_script(MATLAB_G, "G(G == 0) = -1;"), "changes"),
    "r, by a test": (f"G <- matrix(c({FLAT}), ncol=6, byrow=TRUE)\nG[G == 0] <- 1", "changes"),
    "message in two brackets": ("u = [[1, 0, 1, 1]]", "no matrix"),
    "message under a title": ("Data word:\n1 0 1 1", "no matrix"),
    "count under a title": ("Number of trials\n1000", "no matrix"),
    "polynomial under a title": ("Generator polynomial\n1 0 1 1", "no matrix"),
    "c, read in": (c_program(C_G, 'scanf("%d", &G[0][0]);'), "changes"),
    "c, conditional rows": ("int G[][3] = {{1,0,1},\n#ifdef A\n{0,1,1}\n#endif\n};", ""),
    "python, entry set": (python_program(PYTHON_G, "G[0, 1] = 1"), "changes"),
    "python, rebound": (python_program(PYTHON_G, "G = G[:, ::-1]"), "changes"),
    "python, in place": (python_program(PYTHON_G, "G ^= 1"), "changes"),
    "python, by a function": (python_program(PYTHON_G, "reduce(G)"), "changes"),
    "python, by a view": (python_program(PYTHON_G, "top = G[0]\ntop[1] = 1"), "changes"),
    "python, by its rows": (python_program(PYTHON_G, "for r in G:\n  r.append(1)"), "changes"),
    "python, shuffled": (python_program(PYTHON_G, "np.random.shuffle(G)"), "changes"),
    "python, source changed": (f"a = {LISTS}\na[0][0] = 0\nG = np.array(a)", "line"),
    "python, two branches": (f"if a:\n  G = {LISTS}\nelse:\n  G = {H_LISTS}", "--matrix"),
    "python, other field": (f"GF = galois.GF(3)\nG = GF({LISTS})", "GF(3)"),
    "matlab, column set": (matlab_script(MATLAB_G, "G(:, 7) = 1;"), "changes"),
    "matlab, row replaced": (matlab_script(MATLAB_G, "G(1, :) = [1 1 1 1 1 1];"), "changes"),
    "matlab, extended": (matlab_script(MATLAB_G, "G = [G mod(sum(G, 2), 2)];"), "changes"),
    "matlab, lost row": ("G(1,:) = [1 0 1];\nG(3,:) = [0 1 1];", "missing"),
    "matlab, P": (matlab_script(f"P = {P_MATLAB};\nG = [eye(3) P];"), "-P"),
    "wide P": ("P = [1 1 0 1; 1 0 1 1; 0 1 1 1];", "-P"),
    "tall": ("110\n101\n011\n111", "--transpose"),
    "letters for digits": ("1OO11O\n010101\n001011", "letter O"),
    "letters in cells": ("l O O l l O\n0 1 0 1 0 1\n0 0 1 0 1 1", "letter O"),
    "later step": (f"[1]: [6, 3, 3] code\n{PLAIN}\n[2]: [5, 3, 2] code\nPuncturing", "line 5"),
    "uneven rows in a line": ("100110;01010;001011", "one row or several"),
    "uneven records": (json.dumps([*RECORDS, {"c0": 1}]), "keys"),
}
