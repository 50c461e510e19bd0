"""Keeps a Ctrl-C that lands where Python reports an exception and carries on.

python-graphblas and the compiler free memory in `__del__`, and LLVM calls back into Python.
"""

import _thread
import sys
import traceback
from typing import Any

_LIBRARIES = ("graphblas.", "llvmlite.", "numba.")


class _InterruptWhenDropped:
    # An interrupt sent from the hook would be raised, and lost, in the hook. So the hook returns
    # this, and Python drops it afterwards; a built-in has no Python frame for it to land in.
    __del__ = _thread.interrupt_main


def resend_lost_interrupts() -> None:
    """Extend `sys.unraisablehook`. All other exceptions still go to the hook that was there."""
    earlier_hook = sys.unraisablehook

    def hook(lost: Any) -> object:
        if lost.exc_type is KeyboardInterrupt and any(
            frame.f_globals.get("__name__", "").startswith(_LIBRARIES)
            for frame, _ in traceback.walk_tb(lost.exc_traceback)
        ):
            return _InterruptWhenDropped()
        return earlier_hook(lost)

    sys.unraisablehook = hook
