"""Memory images: the words that a RAM starts with, from the files that toolchains write.

memh.py       hex words for `$readmemh`, and hex bytes as `objcopy -O verilog` writes them
records.py    Intel hex and Motorola S-records
elf.py        linked programs
vendors.py    Intel's .mif and AMD's .coe
placement.py  from the addresses in a file to the addresses of the RAM's words
"""

from pathlib import Path

from blockcoder.readers.images import elf, memh, records, vendors
from blockcoder.readers.images.placement import Block, Memory
from blockcoder.readers.shared.charsets import decode, normalise
from blockcoder.readers.shared.source import contents, name_of, refusals_of
from blockcoder.support.arguments import AnyPath, check_choice, checked
from blockcoder.support.errors import Refusal
from blockcoder.support.spelling import option, setting
from blockcoder.support.terminal import warn

FORMATS = ("memh", "bytes", "bin", "ihex", "srec", "elf", "mif", "coe")
_WORD_READERS = {"memh": memh.read_words, "mif": vendors.read_mif, "coe": vendors.read_coe}
_MIB = 1 << 20
_MAX_FILE_BYTES = 256 * _MIB
_MAX_STREAM_BYTES = 64 * _MIB


@checked
def read_image(
    source: AnyPath,
    k: int,
    *,
    depth: int | None = None,
    image: str | None = None,
    image_base: int | None = None,
    big_endian: bool = False,
) -> dict[int, int]:
    """The k-bit messages in a memory image, by word address. The source `-` is standard input.

    `image` is one of `FORMATS`; a file that does not announce its format is taken as "memh".
    `image_base` is the byte address of word 0. Bytes fill a word from its low end, unless
    `big_endian`. Data past `depth` words is refused.
    """
    if image is not None:
        check_choice(option("image"), image, FORMATS)
    for argument, value, least in (("k", k, 1), ("depth", depth, 1), ("image_base", image_base, 0)):
        if value is not None and value < least:
            raise Refusal(f"{option(argument)} is {value}; it must be at least {least}.")
    memory = Memory(k, depth, image_base or 0, big_endian)
    name = name_of(source)
    data = _bounded_contents(source, memory)
    announced = _announced_format(data)
    chosen = image or announced or "memh"
    with refusals_of(name):
        if announced and chosen != announced:
            mismatch = f"it begins as the format {announced} does, not as {chosen}"
            advice = f"To read it so, give {setting(image=announced)}."
            if chosen != "bin":
                raise Refusal(f"{mismatch}. {advice}")
            # Raw bytes may begin with anything.
            warn(f"{name}: {mismatch}. {advice}")
        if chosen == "memh" and image is None:
            words = _read_unannounced(data, memory, name)
        else:
            words = _read_as(chosen, data, memory, name)
    if big_endian and (chosen in _WORD_READERS or k == 8):
        warn(f"{option('big_endian')} has no effect: {name} holds whole words.")
    if not words:
        warn(f"{name} holds no data, so every word is zero.")
    return words


def _bounded_contents(source: AnyPath, memory: Memory) -> bytes:
    """All of the source. A pipe or a device may never end, so it gets a tighter limit."""
    if source != "-" and Path(source).is_file():
        limit = _MAX_FILE_BYTES
    elif memory.depth is None:
        limit = _MAX_STREAM_BYTES
    else:
        # Room for each word in binary digits, with a long comment.
        limit = min(_MAX_STREAM_BYTES, 2 * _MIB + memory.depth * (memory.k + 256))
    data, name = contents(source, limit)
    if len(data) > limit:
        raise Refusal(
            f"{name} does not end within {limit // _MIB} MiB. Name a file that holds the image "
            f"alone, of at most {_MAX_FILE_BYTES // _MIB} MiB."
        )
    return data.encode() if isinstance(data, str) else data


def _text(data: bytes) -> str:
    return normalise(decode(data))


def _announced_format(data: bytes) -> str | None:
    """The format that the start of the file shows, if it shows one."""
    if data.startswith(elf.MAGIC):
        return "elf"
    try:
        text = _text(data)
    except Refusal:
        return None
    starts = {
        "ihex": records.IHEX_START,
        "srec": records.SREC_START,
        "mif": vendors.MIF_START,
        "coe": vendors.COE_START,
    }
    for image, start in starts.items():
        if start.match(text):
            return image
    return None


def _read_unannounced(data: bytes, memory: Memory, name: str) -> dict[int, int]:
    """Read as memh, and point out a file that looks like another format."""
    try:
        text = _text(data)
    except Refusal:
        raise Refusal(
            f"this is not text. If it holds the memory's raw bytes, give {setting(image='bin')}."
        ) from None
    if vendors.is_binary_lines(text, memory.k) and memory.k > 1:
        warn(
            f"{name}: every word has {memory.k} digits of 0 and 1, but is read as hex. "
            f"If they are bits, give {setting(image='mif')}."
        )
    if memory.k > 8 and memory.k % 8 == 0 and memh.looks_like_bytes(text):
        doubt = "this looks like the bytes that objcopy writes, and each is taken as a whole word"
        try:
            words = _read_as("memh", data, memory, name)
        except Refusal:
            # The hint of that refusal would lead to a RAM with one byte in each word.
            blocks = memh.byte_blocks(text, memory.base)
            needed = setting(image="bytes", **memory.settings_to_fit(blocks))
            raise Refusal(f"{doubt}, which does not fit. Give {needed}.") from None
        warn(
            f"{name}: {doubt}. To pack them, give {setting(image='bytes')}; "
            f"if they are words, {setting(image='memh')}."
        )
        return words
    try:
        return _read_as("memh", data, memory, name)
    except Refusal as refusal:
        if text.isascii():
            raise
        raise Refusal(f"{refusal} For raw bytes, give {setting(image='bin')}.") from None


def _read_as(image: str, data: bytes, memory: Memory, name: str) -> dict[int, int]:
    if image in _WORD_READERS:
        text = _text(data)
        if image != "memh" or not memh.has_addresses(text):
            _warn_of_idle_base(memory, name)
            memory = Memory(memory.k, memory.depth)
        return _WORD_READERS[image](text, memory)
    if memory.k % 8 != 0:
        raise Refusal(
            f"the format {image} holds bytes, and a word of {memory.k} bits is no whole number of "
            "them. Take a code whose k is a multiple of 8, or write the words as memh."
        )
    return memory.pack(_byte_blocks(image, data, memory, name))


def _byte_blocks(image: str, data: bytes, memory: Memory, name: str) -> list[Block]:
    if image == "bin":
        _warn_of_idle_base(memory, name)
        return [Block(memory.base, data)]
    if image == "elf":
        blocks = elf.loaded_blocks(data)
        if elf.is_big_endian(data) and not memory.big_endian and memory.k > 8:
            warn(
                f"{name} is a big-endian program, but its bytes fill each word from the low end. "
                f"For the other order, give {setting(big_endian=True)}."
            )
        return blocks
    text = _text(data)
    if image == "ihex":
        return records.ihex_blocks(text)
    if image == "srec":
        return records.srec_blocks(text)
    if not memh.has_addresses(text):
        _warn_of_idle_base(memory, name)
    return memh.byte_blocks(text, memory.base)


def _warn_of_idle_base(memory: Memory, name: str) -> None:
    if memory.base != 0:
        warn(
            f"{option('image_base')} has no effect: {name} holds no addresses of a bus, "
            "and is loaded from word 0."
        )
