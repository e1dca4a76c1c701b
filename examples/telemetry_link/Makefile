# Needs blockcoder and Icarus on PATH.
LINK = --serial-width 8 --frames axi --only serial_encoder,sequential_decoder --out build

run:
	blockcoder generate --crc CRC-16/IBM-3740 --k 4080 $(LINK) --name fecf
	blockcoder generate --code ccsds_rs_255_239 --shorten 111 --interleave 4 $(LINK) --name rs
	iverilog -o build/link telemetry_link.v build/*.v
	vvp build/link
