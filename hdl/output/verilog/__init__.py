"""Circuits spelled as Verilog-2005 that people can read and linters accept."""
