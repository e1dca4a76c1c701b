"""Compiling the kit's C header as it now stands, and running it against the model."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from string import Template
from typing import NamedTuple

from blockcoder.model.channel.stimulus import Stimulus
from blockcoder.support.numbers import ceil_div

# Reads a message and a received word, over and over. Each answer is a line with one hex number.
_DRIVER = Template(r"""
#include <stdio.h>
#include "kit.h"

static void show(const uint8_t *bytes, size_t count)
{
    while (count--) printf("%02x", bytes[count]);
    printf("\n");
}

int main(void)
{
    static uint8_t message[${NAME}_MESSAGE_BYTES], syndrome[${NAME}_SYNDROME_BYTES];
    static uint8_t word[${NAME}_CODEWORD_BYTES];
    printf("%x\n%x\n%x\n%x\n", ${NAME}_N, ${NAME}_K, ${NAME}_R, ${NAME}_T);
    fflush(stdout);
    while (fread(message, sizeof message, 1, stdin)) {
        ${name}_encode(message, word);
        show(word, sizeof word);
        if (!fread(word, sizeof word, 1, stdin)) return 1;
        printf("%x\n", (unsigned)${name}_decode(word, message, syndrome));
        show(message, sizeof message);
        show(syndrome, sizeof syndrome);
        printf("%x\n", (unsigned)${name}_correct(word));
        show(word, sizeof word);
    }
    return 0;
}
""")


class _Answer(NamedTuple):
    """What a line of the driver's output is, and the number that it must hold."""

    subject: str
    value: int


def _compile(compiler: str, source: str, folder: Path) -> subprocess.CompletedProcess[str]:
    (folder / "driver.c").write_text(source)
    command = [compiler, "-std=c99", "driver.c", "-o", "driver"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")


@cache
def c_compiler() -> str | None:
    """The first compiler that can build a program here, so that only a header can be at fault."""
    source = "#include <stdio.h>\nint main(void) { return 0; }\n"
    for compiler in filter(shutil.which, ("cc", "gcc", "clang")):
        with tempfile.TemporaryDirectory(prefix="blockcoder-") as folder:
            if _compile(compiler, source, Path(folder)).returncode == 0:
                return compiler
    return None


def _packed(word: int, width: int) -> bytes:
    return word.to_bytes(ceil_div(width, 8), "little")


def _script(name: str, stimulus: Stimulus) -> tuple[bytes, list[_Answer]]:
    """The driver's input, and all that it must answer."""
    code = stimulus.code
    sizes = {"N": code.n, "K": code.k, "R": code.r, "T": code.t}
    answers = [_Answer(f"{name.upper()}_{letter}", size) for letter, size in sizes.items()]
    sent = bytearray()
    for word, expected, _ in stimulus.trials():
        sent += _packed(expected.message, code.k) + _packed(word, code.n)
        flags = (int(expected.uncorrectable) << 1) | int(expected.corrected)
        decoding, correcting = f"{name}_decode({word:#x})", f"{name}_correct({word:#x})"
        answers += [
            _Answer(f"{name}_encode({expected.message:#x})", code.encode(expected.message)),
            _Answer(f"the status of {decoding}", flags),
            _Answer(f"the message of {decoding}", expected.message),
            _Answer(f"the syndrome of {decoding}", expected.syndrome),
            _Answer(f"the status of {correcting}", flags),
            _Answer(f"the word after {correcting}", expected.codeword),
        ]
    return bytes(sent), answers


def _differences(lines: Sequence[str], answers: Sequence[_Answer]) -> Iterator[str]:
    for line, (subject, value) in zip(lines, answers, strict=False):
        if line.lstrip("0") != f"{value:x}".lstrip("0"):
            yield f"{subject} is 0x{line} but should be {value:#x}"


def header_fault(header: Path, name: str, stimulus: Stimulus, timeout: float) -> str | None:
    """The first thing that the header does wrong, if any. It needs a `c_compiler`."""
    sent, answers = _script(name, stimulus)
    with tempfile.TemporaryDirectory(prefix="blockcoder-") as scratch:
        folder = Path(scratch)
        shutil.copyfile(header, folder / "kit.h")
        source = _DRIVER.substitute(name=name, NAME=name.upper())
        built = _compile(str(c_compiler()), source, folder)
        if built.returncode:
            errors = [line for line in built.stderr.splitlines() if "error" in line]
            cause = errors[0] if errors else built.stderr.strip()
            return f"it does not compile: {cause.replace('kit.h', header.name)}"
        try:
            run = subprocess.run(
                [folder / "driver"], input=sent, capture_output=True, timeout=timeout
            )
        except subprocess.TimeoutExpired:
            return f"its functions did not finish in {timeout:g} s"
    lines = run.stdout.decode(errors="replace").splitlines()
    if run.returncode:
        return f"a program that calls it ends with status {run.returncode}"
    if difference := next(_differences(lines, answers), None):
        return difference
    if len(lines) != len(answers):
        return f"a program that calls it gives {len(lines)} answers, and not {len(answers)}"
    return None
