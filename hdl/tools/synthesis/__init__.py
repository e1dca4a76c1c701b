"""Area and timing from Yosys, nextpnr and OpenSTA."""
