"""The bench for each kind of module: `bench` in the file that is named for its interface."""

from importlib import import_module
from random import Random

from blockcoder.hdl.kinds import KINDS
from blockcoder.hdl.options import Options
from blockcoder.model.code import Code
from blockcoder.model.stored.manifest import REVISION
from blockcoder.sim.benches.protocol import Bench, Setting


def make_bench(
    name: str, code: Code, options: Options, seed: int, effort: float, revision: int = REVISION
) -> Bench:
    kind, setting = KINDS[name], Setting(code, options, Random(f"{seed} {name}"), effort, revision)
    bench: Bench = import_module(f"blockcoder.sim.benches.{kind.interface}").bench(kind, setting)
    return bench
