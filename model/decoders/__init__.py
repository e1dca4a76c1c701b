"""The parts of the golden encoder and decoder, which judge the hardware."""
