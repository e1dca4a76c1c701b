"""Amaranth's netlist printed as Verilog-2005 that people can read and linters accept.

Amaranth's own back end goes through Yosys, which gives numbered temporaries, escaped names and
`always @*` blocks that stay X at time zero. This one prints the same netlist and adds no logic.
"""
