"""The files of a folder that no bench runs: checking the kit's data, and naming the rest."""

from collections.abc import Sequence

from blockcoder.hdl.output.edits import checksum, present_content
from blockcoder.hdl.output.folder import Design
from blockcoder.model.channel.stimulus import Stimulus
from blockcoder.model.code import Code
from blockcoder.model.stored.manifest import read_manifest
from blockcoder.sim.c_header import c_compiler, header_fault
from blockcoder.support.spelling import setting


def _encoding_row(code: Code, message: int) -> list[int]:
    return [message, code.encode(message)]


def _decoding_row(code: Code, word: int) -> list[int]:
    result = code.decode(word)
    flags = (int(result.uncorrectable) << 1) | int(result.corrected)
    return [word, result.message, result.syndrome, flags, result.codeword]


# For each file of the kit's vectors, by the end of its name: a row, from its first number.
_ROWS = {"_encode.hex": _encoding_row, "_decode.hex": _decoding_row}


def _written_files(design: Design) -> dict[str, object]:
    """Each file that the manifest lists, with its checksum. That is None in the oldest folders."""
    manifest = read_manifest(design.manifest_path)
    files, checksums = manifest.get("files"), manifest.get("checksums")
    if not isinstance(files, list):
        files = []
    if not isinstance(checksums, dict):
        checksums = {}
    return {file: checksums.get(file) for file in map(str, files)}


def _vector_files(design: Design) -> dict[str, str]:
    """The ending of each file of vectors that the folder holds, by the file's name."""
    files = {f"kit/{design.name}{ending}": ending for ending in _ROWS}
    is_there = [file for file in files if design.options.kit and (design.folder / file).is_file()]
    return {file: files[file] for file in is_there}


def _first_wrong_line(code: Code, text: str, ending: str) -> str | None:
    rows = [line.partition("//")[0].split() for line in text.splitlines()]
    if not any(rows):
        return "it holds no vectors"
    for line_number, fields in enumerate(rows, 1):
        if not fields:
            continue
        try:
            row = [int(field, 16) for field in fields]
            right = _ROWS[ending](code, row[0])
        except ValueError:
            return f"line {line_number} is no row of vectors for this code"
        if row != right:
            return f"line {line_number} should be {' '.join(f'{number:x}' for number in right)}"
    return None


def _header_file(design: Design) -> str | None:
    """The kit's C header, if the folder holds it."""
    file = f"kit/{design.name}.h"
    return file if design.options.kit and (design.folder / file).is_file() else None


def wrong_kit_files(design: Design, stimulus: Stimulus, timeout: float) -> dict[str, str]:
    """What is wrong in each of the kit's files of vectors, and in its C header, by the model."""
    faults = {}
    for file, ending in _vector_files(design).items():
        text = (present_content(design.folder / file) or b"").decode(errors="replace")
        if fault := _first_wrong_line(design.code, text, ending):
            faults[file] = fault
    header = _header_file(design)
    if header and c_compiler():
        fault = header_fault(design.folder / header, design.name, stimulus, timeout)
        if fault:
            faults[header] = fault
    return faults


def _notes_on_kit(design: Design, is_data_checked: bool) -> list[str]:
    written = _written_files(design)
    kit = [file for file in written if file.startswith("kit/") or file.endswith(".core")]
    header = _header_file(design)
    data = [*_vector_files(design), header] if is_data_checked else []
    unchecked = [file for file in kit if file not in data]
    notes = []
    if header and is_data_checked and not c_compiler():
        notes.append(f"{header}, for want of a C compiler. Install gcc or clang.")
    if unchecked:
        notes.append(f"{', '.join(unchecked)}. `make -C kit` runs the kit's own benches.")
    for file in kit:
        content = present_content(design.folder / file)
        if content is None:
            notes.append(f"{file}, which is missing.")
        elif written[file] not in (None, checksum(content)):
            notes.append(f"the edits in {file}, which is no longer as it was generated.")
    return notes


def left_unchecked(design: Design, kinds: Sequence[str], simulator: str) -> list[str]:
    """What `verify` does not check when it runs these kinds of module (none means all)."""
    notes = []
    skipped = [module.name for module in design.modules if kinds and module.kind not in kinds]
    if skipped:
        notes.append(f"{', '.join(skipped)}.")
    if simulator == "ghdl":
        notes.append(f"the Verilog. Check it with {setting(simulator='icarus')} or verilator.")
    elif design.options.vhdl:
        notes.append(f"the VHDL twins. Check them with {setting(simulator='ghdl')}.")
    return notes + _notes_on_kit(design, is_data_checked=not kinds)
