"""Amaranth's netlist as named signals, expressions and processes, in no language yet.

Amaranth's own back end goes through Yosys, which gives numbered temporaries, escaped names and
`always @*` blocks that stay X at time zero. This reads the same netlist and adds no logic.

The terms of this package:

- A netlist is a numbered list of cells: operators, flip-flops, memories and so on.
- A net is one bit: the constant 0 or 1, or output `net.bit` of the cell numbered `net.cell`.
- A wire is a vector of nets with a name. A net's home is its wire and its place in that.
- A term is an expression, as a tree.
- A part is a component that is printed as a module of its own.
- A kept cell is one LUT or gate in a module of its own, so that synthesis leaves it whole.
- A plan is logic given as a `Network` of LUTs or gates, and not yet as Amaranth statements.
- A circuit is all that one printed module holds.
"""
