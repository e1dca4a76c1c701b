"""Commands that need only the model and the hardware."""
