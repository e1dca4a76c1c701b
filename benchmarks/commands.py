"""The processor time and memory of `generate` and `prove`, one run at a time."""

import subprocess
import sys

import numpy

from benchmarks.measuring import FOLDER, markdown

OUT = FOLDER / "timed"
GENERATED = [
    "--n 7 --k 4",
    *(f"--k {k} --d 4 --target lut4" for k in (16, 64, 256, 1024, 2048)),
    "--k 1024 --d 4",
    "--k 256 --t 3 --target lut4",
    "--k 4096 --t 2",
    "-G random_4200_4136.npy --t 0",
    "-G random_2048_1024.npy --t 0",
]
PROVED = [
    "--n 7 --k 4",
    "--n 72 --k 64",
    "--n 23 --k 12",
    "--n 1036 --k 1024",
    "--k 256 --t 2",
    "--n 72 --k 64 --target lut4 --pipeline 3",
    "--k 256 --t 3",
    "--n 39 --k 32 --only ram --ram-depth 64 --ram-scrub 100",
    "--family rs --n 36 --k 32 --t 1 --only decoder",
    "--family rs --n 7 --k 3 --symbol-bits 3",
    "--family rs --n 255 --k 239",
]
# A process starts with its parent's peak memory as its own. So this small one is the parent.
STOPWATCH = """
import os, subprocess, sys
process = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(process.pid, 0)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)
sys.exit(os.waitstatus_to_exitcode(status))
"""


def _timed(words: str) -> list[str]:
    """The processor seconds and the peak megabytes of a blockcoder command."""
    command = [sys.executable, "-m", "blockcoder", *words.split()]
    shown = subprocess.check_output([sys.executable, "-S", "-c", STOPWATCH, *command], cwd=OUT)
    seconds, megabytes = map(float, shown.split())
    return [f"{seconds:.1f}", f"{megabytes:.0f}"]


def _generate(request: str) -> list[str]:
    return _timed(f"generate {request} --name timed --out folder")


def tables() -> dict[str, str]:
    OUT.mkdir(parents=True, exist_ok=True)
    for n, k in ((4200, 4136), (2048, 1024)):
        parity = numpy.random.default_rng(1).integers(0, 2, (k, n - k), dtype="u1")
        numpy.save(OUT / f"random_{n}_{k}.npy", numpy.hstack([numpy.eye(k, dtype="u1"), parity]))
    generated = [[f"`{request}`", *_generate(request)] for request in GENERATED]
    proved = []
    for request in PROVED:
        _generate(request)
        proved.append([f"`{request}`", *_timed("prove folder")])
    return {
        "generate": markdown(["`generate`", "seconds", "MB"], generated),
        "prove": markdown(["`prove` on", "seconds", "MB"], proved),
    }
