"""The one error that a bad request raises."""


class Refusal(ValueError):
    """A request that cannot be met. The text names the cause and the way out."""


def out_of_memory(program: str) -> Refusal:
    return Refusal(
        f"{program} could not get the memory that it asked for. If `ulimit -v` is set, lift it: "
        "Yosys and nextpnr reserve over 4 GB of address space, though they use far less."
    )
