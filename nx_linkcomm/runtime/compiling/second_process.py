"""Compiling on a second core. Numba holds one lock for a whole process, so threads cannot help."""

import multiprocessing
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from nx_linkcomm.runtime.compiling.kernel_cache import writable_folder
from nx_linkcomm.runtime.threads import thread_count

#: Seconds to wait for the other process. What it has not saved by then is compiled here.
_PATIENCE = 60


def compile_side_by_side(here: Callable[[], None], there: Callable[[], None]) -> None:
    """Call both functions, `there` in another process, which leaves its kernels in the cache.

    Do nothing if there is no core, cache or interpreter for that process.
    """
    # In a frozen program, or one that embeds Python, the executable is the program itself.
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    is_alone = multiprocessing.parent_process() is None and thread_count() > 1
    if not (is_python and is_alone and writable_folder()) or getattr(sys, "frozen", False):
        return
    code = (
        f"import gc, os, sys; gc.disable(); sys.path[:] = {list(map(str, sys.path))!r}; "
        f"from {there.__module__} import {there.__name__} as work; work(); os._exit(0)"
    )
    nowhere = subprocess.DEVNULL
    try:
        process = subprocess.Popen(
            [sys.executable, "-c", code], stdin=nowhere, stdout=nowhere, stderr=nowhere
        )
    except OSError:
        return
    try:
        here()
        with suppress(subprocess.TimeoutExpired):
            process.wait(_PATIENCE)
    finally:
        process.kill()
        process.wait()
