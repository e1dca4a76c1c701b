"""One command a file. Each parses its arguments, calls the library and prints."""
