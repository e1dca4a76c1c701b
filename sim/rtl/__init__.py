"""Someone else's RTL: the code of an encoder, and the audit of a decoder."""
