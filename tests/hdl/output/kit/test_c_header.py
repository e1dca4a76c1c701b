"""The C header, compiled and run against the model."""

import subprocess
from random import Random

import pytest

from blockcoder import Code, choose, crc, named
from blockcoder.hdl.output.kit.c_header import c_header
from blockcoder.model.channel.stimulus import Stimulus
from blockcoder.model.families.bch import bch
from blockcoder.model.families.cyclic import cyclic
from blockcoder.model.families.golay import golay
from blockcoder.model.families.hamming import hamming
from blockcoder.model.families.hsiao import hsiao
from blockcoder.support.errors import Refusal
from tests.tools import POSITIONAL, TEXTBOOK, random_code

STRICT = ["-Wall", "-Wextra", "-Werror", "-pedantic", "-Wconversion", "-Wshadow"]
CODES = {
    "textbook": TEXTBOOK,
    "positional": POSITIONAL.with_bit_order("lsb"),
    "narrowest": cyclic(0b11, 2),
    "dense": random_code(Random(1), 45, 20).with_t(2).with_offset("110" * 15),
    "many_checks": random_code(Random(2), 90, 9).with_t(2).with_bit_order("lsb"),
    "full_u64": hsiao(57),
    "inverted": hsiao(32).inverted().with_bit_order("lsb"),
    "wide": hsiao(1024),
    "detector": hamming(k=247).with_t(0),
    "bursts": cyclic(0b1111001, 15).with_bursts(3),
    "golay": golay(),
    "bch2": bch(128, 2, extended=True).inverted(),
    "bch3": bch(64, 3).with_bit_order("lsb"),
    "bch4_as_3": bch(40, 4, extended=True).with_t(3),
    "p25": named("p25_bch_64_16"),
    "parity_first": Code.from_generator(
        [row[-1] + row[:-1] for row in bch(30, 3, True).G.strings()]
    ),
    "long": named("dvb_s2_bch_3240_3072").with_bit_order("lsb").erased_valid(),
    "chipkill": choose(family="rs", n=11, k=8, symbol_bits=5).with_bit_order("lsb"),
    "ccsds": named("ccsds_rs_255_223"),
    "rs_detector": choose(family="rs", n=9, k=8).with_t(0),
    "long_crc": cyclic(0x104C11DB7, 8500).with_t(0),
    "wire_crc": crc("CRC-32/ISO-HDLC", 8504, wire_order=True).shortened(3).with_bit_order("lsb"),
    "woven": POSITIONAL.shortened(1).with_offset("100110").interleaved(3),
    "woven_rs": choose(family="rs", n=9, k=5, symbol_bits=5).with_bit_order("lsb").interleaved(4),
    "woven_crc": crc("CRC-8/MAXIM-DOW", 16).interleaved(2),
}

DRIVER = """
#include <stdio.h>
#include <string.h>
%(includes)s
#define RUN(name, NAME) if (!strcmp(argv[1], #name)) { \\
    uint8_t message[NAME##_MESSAGE_BYTES], word[NAME##_CODEWORD_BYTES]; \\
    uint8_t syndrome[NAME##_SYNDROME_BYTES]; \\
    while (fread(message, sizeof message, 1, stdin)) { \\
        name##_encode(message, word); \\
        fwrite(word, sizeof word, 1, stdout); \\
        if (!fread(word, sizeof word, 1, stdin)) return 1; \\
        putchar((int)name##_decode(word, message, syndrome)); \\
        fwrite(message, sizeof message, 1, stdout); \\
        fwrite(syndrome, sizeof syndrome, 1, stdout); \\
        putchar((int)name##_correct(word)); \\
        fwrite(word, sizeof word, 1, stdout); \\
    } }
int main(int argc, char **argv) { (void)argc; %(runs)s return 0; }
"""


def build(folder, source, *flags, compiler="cc", standard="c99"):
    (folder / "main.c").write_text(source)
    command = [compiler, f"-std={standard}", *STRICT, *flags, "main.c", "-o", "main"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return folder / "main"


def build_driver(folder, *flags):
    """One program that includes every header, each twice."""
    for name, code in CODES.items():
        (folder / f"{name}.h").write_text(c_header(code, name))
    includes = "".join(f'#include "{name}.h"\n' * 2 for name in CODES)
    runs = " ".join(f"RUN({name}, {name.upper()})" for name in CODES)
    return build(folder, DRIVER % {"includes": includes, "runs": runs}, *flags)


@pytest.fixture(scope="module")
def driver(tmp_path_factory):
    return build_driver(tmp_path_factory.mktemp("c"))


def packed(word, width, spare=0):
    size = (width + 7) // 8
    return ((word | spare << width) % 256**size).to_bytes(size, "little")


def errors(code, random):
    yield from (
        0,
        *(1 << bit for bit in range(0, code.n, 1 + code.n // 1100 * 50)),
        *code.wiring.patterns,
    )
    for turn in range(240 if code.n < 2000 else 30):
        error = Stimulus(code, random).random_error(1 + turn % (code.t * code.depth + 3))
        # The end bits are where an overall parity bit stands.
        yield error ^ random.choice([0, 0, 1, 1 << code.n - 1])


def check(driver, name):
    code, random = CODES[name], Random(name)
    sent, wanted = [], []
    for error in errors(code, random):
        message = random.getrandbits(code.k)
        codeword = code.encode(message)
        result = code.decode(codeword ^ error)
        status = bytes([result.corrected + 2 * result.uncorrectable])
        sent += [packed(message, code.k, 0x55), packed(codeword ^ error, code.n, 0xFF)]
        wanted += [packed(codeword, code.n), status, packed(result.message, code.k)]
        wanted += [packed(result.syndrome, code.r), status, packed(result.codeword, code.n)]
    done = subprocess.run([driver, name], input=b"".join(sent), capture_output=True, env={})
    assert (done.returncode, done.stderr) == (0, b"")
    assert done.stdout == b"".join(wanted)


@pytest.mark.parametrize("name", CODES)
def test_agrees_with_the_model(driver, name):
    check(driver, name)


@pytest.mark.slow
@pytest.mark.parametrize(
    "flags", [["-O3"], ["-Os"], ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]]
)
def test_optimised_and_sanitised(tmp_path, flags):
    driver = build_driver(tmp_path, *flags)
    for name in CODES:
        check(driver, name)


@pytest.mark.parametrize(("compiler", "standard"), [("cc", "c99"), ("c++", "c++11")])
def test_worked_example_on_integers(tmp_path, compiler, standard):
    (tmp_path / "ecc.h").write_text(c_header(TEXTBOOK, "ecc"))
    (tmp_path / "unused.h").write_text(c_header(CODES["bch3"], "unused"))
    source = """
    #include "ecc.h"
    #include "unused.h"
    int main(void) {
        uint64_t message = 0;
        if (ecc_encode_u64(0xE) != 0x70 || ecc_encode_u64(0x3) != 0x19) return 1;
        if (ecc_decode_u64(0x74, &message) != ECC_CORRECTED || message != 0xE) return 2;
        return ecc_decode_u64(0x0F, &message) != ECC_CLEAN || message != 0x1;
    }
    """
    program = build(tmp_path, source, "-O2", compiler=compiler, standard=standard)
    assert subprocess.run([program], env={}).returncode == 0


def test_a_long_bch_code_needs_no_table_of_errors():
    assert len(c_header(bch(256, 3), "ecc")) < 20_000


def test_fast_flags_are_noted():
    assert "for up to 2 errors" in c_header(hsiao(8), "ecc", fast_flags=True)
    assert "fast" not in c_header(hsiao(8), "ecc")


def test_an_oversized_table_is_refused():
    with pytest.raises(Refusal, match="fewer errors with `t`"):
        c_header(random_code(Random(3), 120, 4).with_t(4), "ecc")
