"""Circuits spelled as VHDL that is both VHDL-93 and VHDL-2008."""
