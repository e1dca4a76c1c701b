"""Checking the model against the manifest, before the model judges any hardware.

The generator and the checkers both use the model's masks, field tables and distance. A fault in
one of those would be in the hardware and in its judge alike, and would pass. So they are compared
here with a second computation, which starts from the manifest's matrices or polynomial.
"""

from collections.abc import Mapping, Sequence
from functools import reduce
from math import gcd
from operator import xor
from random import Random
from typing import Any

from blockcoder.hdl.output.folder import Design
from blockcoder.model.algebra.gf2 import ones
from blockcoder.model.algebra.polynomial import parse_polynomial
from blockcoder.model.algebra.zeros import Zeros
from blockcoder.model.code import Code
from blockcoder.model.forms import Matrices, is_reed_solomon
from blockcoder.model.limits import fits_matrices
from blockcoder.model.stored.manifest import read_manifest
from blockcoder.sim.crosscheck.bursts import corrects_bursts
from blockcoder.sim.crosscheck.definition import (
    Definition,
    GaloisField,
    digits,
    elements_of,
    sum_of_rows,
)
from blockcoder.sim.crosscheck.distance import finds_codeword, finds_symbol_codeword
from blockcoder.sim.crosscheck.links import CrcDefinition, InterleavedDefinition, crc_offset
from blockcoder.support.errors import Refusal

PROPERTY = "the model agrees with the manifest"
# A wrong entry in a matrix shows on half of all random words, so it escapes once in 2^24.
TRIALS = 24
# The hardware for a code that is too long for matrices is not built from their entries.
TRIALS_WITHOUT_MATRICES = 4
MOST_ADDRESSES = 256


class WrongModel(Refusal):
    """The model contradicts the code's definition."""

    def __init__(self, fault: str) -> None:
        super().__init__(f"{fault}. This is a fault in blockcoder, so do not use these files.")


def _require(holds: bool, part: str) -> None:
    if not holds:
        raise WrongModel(f"the model's {part} does not follow from the manifest")


def _by_masks(masks: Sequence[int], vector: int) -> int:
    """The vector whose bit i is the sum of the given one's bits in `masks[i]`."""
    return sum(((mask & vector).bit_count() % 2) << bit for bit, mask in enumerate(masks))


def _by_images(images: Sequence[int], vector: int) -> int:
    """The sum of `images[i]` for each bit i of the vector that is 1."""
    return sum_of_rows(digits(vector, len(images))[::-1], images)


def _check_entries(code: Code, definition: Definition) -> None:
    manifest, n = definition.manifest, definition.n
    _require((code.n, code.k, code.t) == (n, definition.k, manifest["t"]), "n, k or t")
    _require(code.burst == manifest.get("burst", 0), "length of burst")
    _require(code.bit_order == manifest["bit_order"], "bit order")
    _require(code.wiring.offset == definition.vector(int(manifest["offset"], 2), n), "offset")
    if code.depth > 1:
        return  # The symbols and the patterns are those of one word.
    if manifest["format"] > 1:
        _require(code.symbol_bits == manifest.get("symbol_bits", 1), "size of a symbol")
    patterns = set()
    for columns in map(set, manifest.get("patterns", [])):
        if len(columns) > code.t:
            patterns.add(definition.vector(sum(1 << (n - 1 - column) for column in columns), n))
    _require(set(code.wiring.patterns) == patterns, "list of patterns")


def _checked_codeword(code: Code, definition: Definition, message: int) -> int:
    """The codeword of a message, before the offset. All the model's ways to it are compared.

    Both are values on ports.
    """
    wiring, n, k = code.wiring, code.n, code.k
    codeword = code.encode(message) ^ wiring.offset
    text = definition.vector(codeword, n)
    message_text = definition.vector(message, k)
    _require(definition.encodes(message_text, text), "encoder")
    _require(wiring.message_in(codeword) == message, "way to read the message")
    if code.is_systematic and (code.depth == 1 or fits_matrices(n, k)):
        checks = sum_of_rows(digits(message_text, k), code.form.parity_rows)
        _require(text == (message_text << code.r) | checks, "P")
        _require(_by_masks(wiring.check_masks, message) == definition.vector(checks, code.r), "P")
    if fits_matrices(n, k):
        _require(_by_images(wiring.generator_rows, message) == codeword, "G")
        _require(_by_masks(wiring.codeword_masks, message) == codeword, "transpose of G")
        _require(_by_masks(wiring.message_masks, codeword) == message, "inverse of G")
    return codeword


def _check_syndrome(code: Code, definition: Definition, word: int) -> None:
    wiring = code.wiring
    syndrome = definition.vector(definition.syndrome(definition.vector(word, code.n)), code.r)
    _require(code.syndrome(word ^ wiring.offset) == syndrome, "syndrome")
    if fits_matrices(code.n, code.k):
        _require(_by_masks(wiring.syndrome_masks, word) == syndrome, "H")
        _require(_by_images(wiring.error_syndromes, word) == syndrome, "transpose of H")
        # The message of a word that is not corrected comes from the information set alone.
        columns = definition.manifest.get("information_set", code.information_set)
        read = definition.vector(sum(1 << (code.n - 1 - column) for column in columns), code.n)
        message = _by_masks(wiring.message_masks, word & read)
        _require(_by_masks(wiring.message_masks, word) == message, "information set")
        _require(wiring.message_in(word) == message, "way to read the message")


def _check_feedback(code: Code, definition: Definition) -> None:
    """An LFSR's taps are the check bits of the last message symbol."""
    for bit, checks in enumerate(code.form.feedback or ()):
        _require(definition.encodes(1 << bit, (1 << (code.r + bit)) | checks), "LFSR")


def _check_field(zeros: Zeros, field: GaloisField, random: Random) -> None:
    model = zeros.field
    _require(field.is_field and model.powers == field.powers, "table of powers")
    for exponent, element in enumerate(field.powers):
        _require(model.exp(exponent) == element and model.log(element) == exponent, "field")
        other = random.randint(0, field.order)
        _require(model.mul(other, element) == field.times_power(other, exponent), "multiplication")
    for exponent in range(-zeros.count, zeros.first + zeros.count):
        _require(zeros.power(exponent) == field.times_power(1, zeros.step * exponent), "root")


def _bch_bound(code: Code, texts: Sequence[int], random: Random) -> int:
    """Checks the model's field and roots on these codewords, and gives the distance they prove."""
    zeros = code.form.zeros
    if zeros is None:
        return 1
    field = GaloisField(zeros.field.poly)
    _check_field(zeros, field, random)
    exponents = range(zeros.first, zeros.first + zeros.count)
    _require(list(zeros.exponents) == list(exponents), "list of roots")
    body = range(zeros.start, zeros.start + zeros.length * code.symbol_bits)
    for text in texts:
        body_text = digits(text, code.n)[body.start : body.stop].lstrip("0")
        filling = "0" * (-len(body_text) % code.symbol_bits)
        elements = elements_of(filling + body_text, zeros.basis)
        values = [field.value_at(exponent * zeros.step, elements) for exponent in exponents]
        _require(not any(values), "list of roots")
    places = field.order // gcd(zeros.step, field.order)
    _require(zeros.length <= places, "length")
    holds_the_message = all(column in body for column in code.information_set)
    return zeros.count + 1 if holds_the_message else 1


def _check_distance(code: Code, definition: Definition, bound: int, is_even: bool) -> None:
    """`bound` is proven already, and `is_even` says that every codeword has an even weight."""
    _require(2 * code.t < code.d_at_least, "t")
    heaviest_ruled_out = code.d_at_least - 1
    if is_even and heaviest_ruled_out % 2 == 1:
        heaviest_ruled_out -= 1
    if heaviest_ruled_out >= bound:
        finds = finds_codeword if code.symbol_bits == 1 else finds_symbol_codeword
        is_searchable = not is_reed_solomon(code.form)
        _require(is_searchable and not finds(definition, heaviest_ruled_out), "distance")


def _check_bursts(code: Code, definition: Definition) -> None:
    """A code given by matrices must be cyclic, and any must tell all its bursts apart."""
    columns = definition.columns
    if definition.generator:
        shortest = definition.generator[-1]
        for place in range(code.k):
            terms = (columns[-1 - place - power] for power in ones(shortest))
            _require(reduce(xor, terms) == 0, "polynomial")
    _require(corrects_bursts(columns, code.burst), "length of burst")


def _check_ports(design: Design) -> None:
    """The manifest's ports come from the hardware, so those that hold words are checked here."""
    code = design.code
    widths = {"message": code.k, "codeword": code.n, "received": code.n, "syndrome": code.r}
    widths |= {"req_data": code.k, "rsp_data": code.k, "error_syndrome": code.r}
    for module in design.modules:
        for port in module.ports:
            _require(port.width == widths.get(port.name, port.width), f"port {port.name}")


def _check_address_masks(design: Design) -> None:
    """A word that is read at a wrong address must be uncorrectable, where that is promised."""
    code, storage = design.code, design.options.ram_storage(design.code)
    one_line = [1 << line for line in range(storage.address_bits)]
    first_addresses = range(1, min(1 << storage.address_bits, MOST_ADDRESSES))
    for address in {*one_line, *first_addresses}:
        tag = _by_images(storage.address_masks, address)
        is_consistent = storage.word(address, 0) == code.encode(0) ^ tag
        _require(is_consistent and code.wiring.message_in(tag) == 0, "address check")
        if address.bit_count() <= storage.lines_always_caught:
            _require(code.decode(code.encode(0) ^ tag).uncorrectable, "address check")


def _definition(manifest: Mapping[str, Any]) -> Definition:
    if "long_crc" in manifest:
        if "offset" not in manifest:
            offset = crc_offset(manifest["crc"], manifest["n"], manifest["k"])
            manifest = {**manifest, "offset": offset}
        return CrcDefinition(manifest)
    polynomial = manifest.get("polynomial")
    return Definition(
        manifest,
        parse_polynomial(polynomial) if isinstance(polynomial, str) else 0,
        parse_polynomial(manifest["field_poly"]) if "field_poly" in manifest else 0,
    )


def _check_coding(code: Code, definition: Definition, random: Random) -> list[int]:
    """Checks all but the roots and the distance, and gives the codewords that were tried."""
    _check_entries(code, definition)
    _check_feedback(code, definition)
    texts = []
    for _ in range(TRIALS if fits_matrices(code.n, code.k) else TRIALS_WITHOUT_MATRICES):
        codeword = _checked_codeword(code, definition, random.getrandbits(code.k))
        texts.append(definition.vector(codeword, code.n))
        _check_syndrome(code, definition, random.getrandbits(code.n))
    return texts


def _check_one_word(code: Code, definition: Definition, random: Random) -> None:
    """For a code that is not interleaved."""
    texts = _check_coding(code, definition, random)
    if code.burst:
        _check_bursts(code, definition)
    if not isinstance(code.form, Matrices):
        # Every codeword is a multiple of the shortest, so that alone need be looked at.
        texts = [definition.vector(code.wiring.codeword_of(definition.vector(1, code.k)), code.n)]
    is_even = code.symbol_bits == 1 and all(text.bit_count() % 2 == 0 for text in texts)
    _check_distance(code, definition, _bch_bound(code, texts, random), is_even)


def _check_interleaved(code: Code, manifest: Mapping[str, Any], random: Random) -> None:
    entries = manifest["component"]
    shared = {key: manifest[key] for key in ("t", "bit_order", "patterns") if key in manifest}
    one_word = _definition({**entries, **shared, "offset": "0" * entries["n"]})
    _check_one_word(code.component, one_word, random)
    _require(code.d_at_least == code.component.d_at_least, "distance")
    _check_coding(code, InterleavedDefinition(manifest, one_word), random)


def check_model(design: Design) -> None:
    """Raises `WrongModel` unless the design's code is, in all its forms, the manifest's."""
    manifest = read_manifest(design.manifest_path)
    if design.code.depth > 1:
        _check_interleaved(design.code, manifest, Random(1))
    else:
        _check_one_word(design.code, _definition(manifest), Random(1))
    _check_ports(design)
    if design.options.ram_depth and design.options.ram_address_check:
        _check_address_masks(design)
