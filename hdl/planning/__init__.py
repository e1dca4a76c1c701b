"""Which gates to build, worked out in plain Python."""
