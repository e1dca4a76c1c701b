"""How fast the golden model encodes and decodes batches of rows of bits, by processor time."""

from collections.abc import Callable
from time import process_time
from typing import Any

import numpy

from benchmarks.measuring import markdown
from blockcoder import Code, choose, named

BITS_IN_A_BATCH = 8_000_000
RUNS = 3
TARGET_MBIT_S = 100


def _codes() -> dict[str, Code]:
    return {
        "Hamming (7,4)": choose(n=7, k=4),
        "SEC-DED (72,64)": choose(n=72, k=64),
        "Golay (24,12)": choose(n=24, k=12),
        "BCH (283,256)": choose(k=256, t=3),
        "`linux_nand_bch_4200_4096`": named("linux_nand_bch_4200_4096"),
        "`g709_rs_255_239`": named("g709_rs_255_239"),
    }


def _with_errors(code: Code, codewords: Any, random: numpy.random.Generator) -> Any:
    """Each word with one bit flipped in each of t random symbols."""
    count, size = len(codewords), code.symbol_bits
    symbols = random.random((count, code.n // size)).argsort(axis=1)[:, : code.t]
    columns = symbols * size + random.integers(0, size, symbols.shape)
    words = codewords.copy()
    words[numpy.arange(count)[:, None], columns] ^= 1
    return words


def _mbit_per_second(method: Callable[[Any], Any], batch: Any, message_bits: int) -> float:
    """The best of a few runs, so the tables that the first one builds are not counted."""
    seconds = []
    for _ in range(RUNS):
        start = process_time()
        method(batch)
        seconds.append(process_time() - start)
    return message_bits / min(seconds) / 1e6


def _rates(code: Code) -> list[float]:
    """Of encoding, of decoding clean words, and of decoding words with t errors each."""
    random = numpy.random.default_rng(1)
    messages = random.integers(0, 2, (BITS_IN_A_BATCH // code.n, code.k), dtype=numpy.uint8)
    codewords = code.encode_batch(messages)
    noisy = _with_errors(code, codewords, random)
    decoded = code.decode_batch(noisy)
    if not (decoded.corrected.all() and numpy.array_equal(decoded.message, messages)):
        raise RuntimeError(f"{code} did not give its messages back.")
    return [
        _mbit_per_second(code.encode_batch, messages, messages.size),
        _mbit_per_second(code.decode_batch, codewords, messages.size),
        _mbit_per_second(code.decode_batch, noisy, messages.size),
    ]


def tables() -> dict[str, str]:
    rates = {name: _rates(code) for name, code in _codes().items()}
    slowest = min(rates["SEC-DED (72,64)"])
    if slowest < TARGET_MBIT_S:
        print(f"Missed: (72,64) reaches {slowest:.0f} Mbit/s, and the target is {TARGET_MBIT_S}.")
    header = ["Mbit/s of messages", "`encode_batch`", "`decode_batch`, clean", "t errors a word"]
    rows = [[name, *(f"{rate:.0f}" for rate in row)] for name, row in rates.items()]
    return {"golden_model": markdown(header, rows)}
