"""Amaranth's netlist as named signals, expressions and processes, in no language yet.

Amaranth's own back end goes through Yosys, which gives numbered temporaries, escaped names and
`always @*` blocks that stay X at time zero. This reads the same netlist and adds no logic.
"""
