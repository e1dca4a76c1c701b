"""Codes that are given one check bit at a time: masks and XOR equations."""
