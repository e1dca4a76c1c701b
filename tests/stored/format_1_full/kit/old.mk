# The benches of old. Each target fails if a check does.
#   make verilog   the plain Verilog bench; needs Icarus, and no Python
#   make cocotb    the cocotb bench; needs cocotb 2 and a simulator (SIM=icarus, verilator, ...)
# cocotb's JUnit XML goes to sim_build/MODULE.xml.

SIM ?= icarus
old_MODULES := $(addprefix old_,encoder decoder serial_encoder serial_decoder)

.PHONY: all verilog cocotb old_verilog $(old_MODULES)
all: verilog cocotb
verilog: old_verilog
cocotb: $(old_MODULES)

old_verilog:
	mkdir -p sim_build
	iverilog -s old_tb -o sim_build/old_tb old_tb.v $(old_MODULES:%=../%.v)
	vvp sim_build/old_tb

# The last setting supplies a flag that PyPI's build of Verilator leaves out.
$(old_MODULES):
	mkdir -p sim_build && rm -f sim_build/$@.xml
	$(MAKE) -f "$$(cocotb-config --makefiles)/Makefile.sim" sim_build/$@.xml SIM=$(SIM) \
	    TOPLEVEL_LANG=verilog VERILOG_SOURCES=../$@.v COCOTB_TOPLEVEL=$@ \
	    COCOTB_TEST_MODULES=test_old SIM_BUILD=sim_build/$(SIM)_$@ \
	    COCOTB_RESULTS_FILE=sim_build/$@.xml CFG_CXXFLAGS_PCH_I=-include
