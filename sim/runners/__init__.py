"""Running a bench in Amaranth's simulator, or under cocotb."""
