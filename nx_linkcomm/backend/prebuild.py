"""The build's part in Python: rehearse public functions, and export every form that they used.

`setup.py` runs ``python -m nx_linkcomm.backend.prebuild FOLDER main|all`` and links the results.
"""

import json
import sys
from functools import partial
from pathlib import Path
from typing import Any

from numba import types

from nx_linkcomm.backend import rehearsal
from nx_linkcomm.runtime.compiling.export import exported
from nx_linkcomm.runtime.compiling.forms import NotPrebuildable, form_name, kernel_name
from nx_linkcomm.runtime.compiling.kernel_cache import write_whole
from nx_linkcomm.runtime.compiling.kernels import DEFINED
from nx_linkcomm.runtime.compiling.library import checksum, source_checksums

#: What an install from source builds, the longest first. Each group goes to one process.
MAIN_PATHS = [
    ["overlapping_communities", "overlapping_memberships", "overlapping_levels"],
    ["louvain_communities", "leiden_communities", "modularity"],
    ["meme_link_communities"],
    ["specdiv_communities"],
    ["leiden_link_communities"],
    ["link_partition_to_communities"],
    ["description_length", "community_significance", "community_tree"],
]


def prebuild(folder: Path, groups: list[list[str]]) -> None:
    """Leave object files in `folder`, with their table in C and their description in JSON."""
    forms: dict[str, dict[str, Any]] = {}
    sources = source_checksums()
    rehearsal.rehearse_on_all_cores(groups, then=partial(_export_new_forms, folder))
    symbols = sorted(path.stem for path in folder.glob("*.form"))
    for entry, symbol in enumerate(symbols):
        kernel, form, *results = json.loads((folder / f"{symbol}.form").read_bytes())
        forms.setdefault(kernel, {})[form] = entry, *results
    (folder / "contents.json").write_text(json.dumps({"forms": forms, "sources": sources}))
    (folder / "entries.c").write_text(
        "#include <stddef.h>\n#include <stdint.h>\n"
        "typedef int32_t Entry(const void *, int64_t *);\n"
        f"extern Entry {', '.join(symbols)};\n"
        f"Entry *const linkcomm_entries[] = {{{', '.join(symbols)}}};\n"
        f"const size_t linkcomm_entry_count = {len(symbols)};\n"
    )
    print(f"Built {len(symbols)} forms of {len(forms)} kernels")


def _export_new_forms(folder: Path) -> None:
    for kernel in list(DEFINED):
        for argument_types, form in kernel.overloads.items():
            if any(isinstance(kind, types.Literal) for kind in argument_types):
                continue  # Only other kernels call it so, and they hold their own copy.
            try:
                names = kernel_name(kernel.py_func), form_name(argument_types)
                symbol = f"form_{checksum(repr(names).encode())[:16]}"
                if not (folder / f"{symbol}.form").exists():
                    code, *results = exported(form, symbol)
                    write_whole(folder / f"{symbol}.o", code)
                    write_whole(folder / f"{symbol}.form", json.dumps([*names, *results]).encode())
            except NotPrebuildable as reason:
                print(f"A form of {kernel.py_func.__qualname__} is left to numba: {reason}")


if __name__ == "__main__":
    from nx_linkcomm.backend import prebuild as importable  # Workers cannot import `__main__`.

    folder, scope = sys.argv[1:]
    importable.prebuild(Path(folder), rehearsal.all_groups() if scope == "all" else MAIN_PATHS)
