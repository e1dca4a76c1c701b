"""Codes that are given one check bit at a time.

masks.py is the way in for masks, which mask_lines.py finds in tables, mask_arrays.py in arrays and
mask_code.py in statements. equations.py is the way in for XOR equations, and roles.py tells their
message bits from their check bits. Both split a text with statements.py, read an expression with
sums.py, and build their code with systematic.py.
"""
