"""`python -m hdl.generate`, the same command as `blockcoder generate`."""

import sys

from blockcoder.cli import main

if __name__ == "__main__":
    sys.exit(main(["generate", *sys.argv[1:]]))
