"""From a code to the text of every file in its folder."""

import gc
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from blockcoder.hdl.kinds import blocks, chosen_kinds, settled
from blockcoder.hdl.options import Options
from blockcoder.hdl.output.folder import Design, ModuleInfo, init_file
from blockcoder.hdl.output.module_files import module_files
from blockcoder.hdl.output.netlist.traversal import WalkedPlans
from blockcoder.hdl.output.regeneration import Regeneration
from blockcoder.hdl.output.verilog.names import check_name
from blockcoder.hdl.output.vhdl.names import check_vhdl_name
from blockcoder.model.code import Code
from blockcoder.model.stored.manifest import default_name
from blockcoder.readers.images.memh import memh_text
from blockcoder.support.arguments import AnyPath, checked
from blockcoder.support.terminal import Progress, quiet, say, warn

LARGE_FILE = 200_000


@checked
def generate(
    code: Code,
    out: AnyPath | None = None,
    *,
    name: str | None = None,
    options: Options | None = None,
    request: Sequence[str] = (),
    progress: Progress = quiet,
) -> Design:
    """Write the Verilog and the manifest into `out`, by default `build/NAME`.

    `request` holds the command-line words that choose the code, for the files' headers. Without
    it, the headers point to the manifest. Warnings go to standard error.
    """
    name = default_name(code) if name is None else name
    options = settled(code, options or Options())
    check_name(name)
    chosen, left_out = chosen_kinds(code, options)
    chooser = request or ["--code", f"{name}.json"]
    # The folder keeps a copy of the RAM's messages, and the command names that.
    messages, copy = options.ram_messages(code), init_file(name)
    recorded = options if messages is None else replace(options, ram_init=copy)
    command = " ".join(["blockcoder generate", *chooser, "--name", name, *recorded.words()])
    folder = Path("build", name) if out is None else Path(out)
    regeneration = Regeneration(folder, name)
    if options.vhdl:
        check_vhdl_name(name, folder, [f"{name}_{kind.name}.vhd" for kind in chosen])

    files, modules, walked = dict[str, str](), [], WalkedPlans()
    for block in blocks(code, options):
        module = ModuleInfo.of(name, block, options)
        progress(f"Building {module.name}")
        modules.append(module)
        plans_before = len(walked)
        files |= module_files(module, block, code, options, command, walked)
        if len(walked) > plans_before and len(files[module.file]) > LARGE_FILE:
            # A netlist is full of cycles, and the next one can use its memory.
            gc.collect()
    walked.clear()  # A large manifest needs the room.
    if messages is not None:
        files[copy] = f"// The messages that {name}_ram starts with.\n{memh_text(messages, code.k)}"
        if options.ram_external:
            image = options.ram_storage(code).image(messages, options.ram_depth)
            files[f"{name}_ram_array.hex"] = memh_text(dict(enumerate(image)), code.n)
        options = replace(options, ram_init=folder / copy)
    design = Design(folder, name, code, options, tuple(modules), command)
    if options.kit:
        from blockcoder.hdl.output.kit import kit_files

        progress("Writing the kit")
        files |= kit_files(design)
    regeneration.write(design.to_manifest(), files)
    for cause in dict.fromkeys(left_out.values()):
        names = " and ".join(f"{name}_{kind.name}" for kind in left_out if left_out[kind] == cause)
        say(f"Left out {names}: {cause}.")
    if options.flags == "fast" and options.ram_scrub and not options.ram_address_check:
        warn(
            f"with --flags fast, more than {code.d_at_least - 1 - code.t} errors in a word can "
            "pass as corrected, and the scrubber then writes the miscorrected word back as a good "
            "one. Exact flags catch more of those."
        )
    return design
