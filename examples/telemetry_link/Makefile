# Needs blockcoder and Icarus on PATH.
LINK = --serial-width 8 --frames axi --only serial_encoder,sequential_decoder --out build

run:
	blockcoder generate --crc CRC-16/IBM-3740 --k 7984 $(LINK) --name fecf
	blockcoder generate --code ccsds_rs_255_223 --shorten 23 --interleave 5 $(LINK) --name rs
	iverilog -o build/link telemetry_link.v build/*.v
	vvp build/link
