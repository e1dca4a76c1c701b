"""The coders that take and give a word over several clocks."""
