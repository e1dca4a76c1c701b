"""The codewords that a RAM's array must be loaded with."""

from collections.abc import Mapping

from blockcoder.hdl.kinds.ram import RamSpec
from blockcoder.model.code import Code
from blockcoder.support.arguments import checked
from blockcoder.support.errors import Refusal


@checked
def encode_image(
    code: Code,
    messages: Mapping[int, int],
    *,
    ram_depth: int | None = None,
    ram_address_check: bool = False,
) -> dict[int, int]:
    """The stored word for each message, by address, as `blockcoder encode --memh` gives them.

    With `ram_depth` it gives every word of that RAM, and the others hold the message zero.

    >>> code = Code.from_generator(["101", "011"])
    >>> encode_image(code, {1: 0b10}, ram_depth=3)
    {0: 0, 1: 5, 2: 0}
    """
    spec = RamSpec(ram_depth=ram_depth or 0, ram_address_check=ram_address_check)
    storage = spec.ram_storage(code)
    if not ram_depth:
        return {address: storage.word(address, message) for address, message in messages.items()}
    for address in messages:
        if address not in range(ram_depth):
            raise Refusal(f"The address {address!r} is not among the RAM's {ram_depth} words.")
    return dict(enumerate(storage.image(messages, ram_depth)))
