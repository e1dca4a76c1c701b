"""The way to the package in a checkout without symbolic links, as Git makes on Windows.

Where the link `blockcoder` beside this file works, Python takes that and never reads this.
"""

import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

_package = Path(__file__).resolve().parents[1] / "blockcoder"
_spec = spec_from_file_location(__name__, _package / "__init__.py")
sys.modules[__name__] = module_from_spec(_spec)
_spec.loader.exec_module(sys.modules[__name__])
