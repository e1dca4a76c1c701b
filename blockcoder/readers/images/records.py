"""Intel hex and Motorola S-records: lines of bytes, each with an address and a checksum.

bincopy unpacks and checks each record. They are put together here, because its own reader names
no line, and takes a file that is cut short or whose records overlap.
"""

import re
from collections.abc import Iterator
from typing import Any

from blockcoder.readers.images.placement import Block
from blockcoder.readers.shared.results import refusal_at
from blockcoder.support.errors import Refusal

IHEX_START = re.compile(r"(?:\s*+(?://|[;#]).*\n){0,20}\s*:[0-9a-fA-F]{2}")
SREC_START = re.compile(r"\s*S[0-9][0-9a-fA-F]{2}")
_AGAIN = "Write the file again."
_CUT_SHORT = f"the record that ends the file is missing, so it may be cut short. {_AGAIN}"
_AFTER_THE_END = "a record follows the one that ends the file. Merge images with srec_cat."
_SEGMENT_BYTES = 1 << 16


def _records(text: str, image: str) -> Iterator[tuple[int, Any, int, bytes]]:
    """The line, type, address and data of each record."""
    import bincopy

    unpack = bincopy.unpack_ihex if image == "ihex" else bincopy.unpack_srec
    for line, record in enumerate(text.split("\n"), 1):
        if not record.strip():
            continue
        try:
            kind, address, _, data = unpack(record.strip())
        except (bincopy.Error, ValueError, IndexError) as error:
            if str(error).startswith("expected crc"):
                raise refusal_at(line, f"the checksum is wrong. {_AGAIN}") from None
            raise refusal_at(line, f"this is no whole record of {image}. {_AGAIN}") from None
        yield line, kind, address, bytes(data)


def ihex_blocks(text: str) -> list[Block]:
    import bincopy

    blocks = []
    offset = 0
    is_segmented = False
    has_ended = False
    for line, kind, address, data in _records(text, "ihex"):
        if has_ended:
            raise refusal_at(line, _AFTER_THE_END)
        if kind == bincopy.IHEX_DATA:
            if is_segmented and address + len(data) > _SEGMENT_BYTES:
                raise refusal_at(line, f"the record runs past the end of its segment. {_AGAIN}")
            blocks.append(Block(offset + address, data))
        elif kind == bincopy.IHEX_END_OF_FILE:
            has_ended = True
        elif kind == bincopy.IHEX_EXTENDED_SEGMENT_ADDRESS and len(data) == 2:
            offset = int.from_bytes(data) << 4
            is_segmented = True
        elif kind == bincopy.IHEX_EXTENDED_LINEAR_ADDRESS and len(data) == 2:
            offset = int.from_bytes(data) << 16
            is_segmented = False
        elif kind not in (bincopy.IHEX_START_SEGMENT_ADDRESS, bincopy.IHEX_START_LINEAR_ADDRESS):
            raise refusal_at(line, f"Intel hex has no such record of type {kind}. {_AGAIN}")
    if text.strip() and not has_ended:
        raise Refusal(_CUT_SHORT)
    return blocks


def srec_blocks(text: str) -> list[Block]:
    """S0 is a title, S1 to S3 hold data, S5 and S6 count those, and S7 to S9 end the file."""
    blocks: list[Block] = []
    last_kind = None
    for line, kind, address, data in _records(text, "srec"):
        if last_kind in ("7", "8", "9"):
            raise refusal_at(line, _AFTER_THE_END)
        if kind in ("1", "2", "3"):
            blocks.append(Block(address, data))
        elif kind in ("5", "6") and address != len(blocks):
            raise refusal_at(
                line, f"this counts {address} records of data, not {len(blocks)}. {_AGAIN}"
            )
        last_kind = kind
    # srec_cat ends with the count where there is no start address.
    if last_kind in ("0", "1", "2", "3"):
        raise Refusal(_CUT_SHORT)
    return blocks
