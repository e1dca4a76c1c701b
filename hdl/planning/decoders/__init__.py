"""Plans for decoders. Each method turns a syndrome into an error pattern and flags."""
