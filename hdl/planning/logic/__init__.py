"""Combinational logic planned in plain Python, and the little Amaranth that wires a plan."""
