"""Benches that know no simulator.

A bench is a generator. It yields the inputs for one clock, by Verilog port name, and is sent the
outputs as they stand just before that clock's edge. An input keeps its value until it is yielded
again; `rst` is always active high here. Amaranth's simulator and cocotb run the same benches.

Every clock of the module has an edge in each step. A bench stops one by yielding its port, such
as `clk` or `in_clk`, as 0, and starts it again by yielding 1.
"""
