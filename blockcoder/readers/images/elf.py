"""Linked programs in ELF: what `objcopy` would copy out of them."""

import io
from typing import Any

from blockcoder.readers.images.placement import Block
from blockcoder.support.errors import Refusal

MAGIC = b"\x7fELF"
_BYTE_ORDER_PLACE = 5
_BIG_ENDIAN = 2
_SECTION_TAKES_MEMORY = 2  # SHF_ALLOC
_DAMAGED = "this ELF file is damaged or cut short. Link it again."


def is_big_endian(data: bytes) -> bool:
    return data[_BYTE_ORDER_PLACE] == _BIG_ENDIAN


def loaded_blocks(data: bytes) -> list[Block]:
    """The contents of the load segments, at their physical addresses."""
    from elftools.common.exceptions import ELFError
    from elftools.elf.elffile import ELFFile

    if not data.startswith(MAGIC):
        raise Refusal("this does not begin as an ELF file does. Name the linked program.")
    try:
        program = ELFFile(io.BytesIO(data))
        segments = [segment.header for segment in program.iter_segments("PT_LOAD")]
        sections = [section.header for section in program.iter_sections()]
    except (ELFError, ValueError, OverflowError):
        raise Refusal(_DAMAGED) from None
    if not segments:
        raise Refusal("this ELF file has nothing to load. If it is an object file, link it first.")
    blocks = []
    for segment in segments:
        for offset, size in _parts_in_file(segment, sections):
            if offset + size > len(data):
                raise Refusal(_DAMAGED)
            address = segment.p_paddr + offset - segment.p_offset
            blocks.append(Block(address, data[offset : offset + size]))
    return blocks


def _parts_in_file(segment: Any, sections: list[Any]) -> list[tuple[int, int]]:
    """The offset and size of each section in a segment.

    A segment may also span the file's own headers, which are no part of the program.
    """
    if not sections:
        return [(segment.p_offset, segment.p_filesz)]
    parts = []
    for section in sections:
        is_loaded = section.sh_flags & _SECTION_TAKES_MEMORY and section.sh_type != "SHT_NOBITS"
        is_inside = segment.p_offset <= section.sh_offset < segment.p_offset + segment.p_filesz
        if is_loaded and is_inside:
            parts.append((section.sh_offset, section.sh_size))
    return parts
