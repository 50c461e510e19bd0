"""Running a script as ``python script.py`` would, with acceleration on."""

import atexit
import builtins
import os
import sys
from importlib.machinery import SourceFileLoader
from types import ModuleType, TracebackType

import networkx as nx

from nx_linkcomm.backend.scripts.report import report_text, start_recording
from nx_linkcomm.backend.scripts.switch import accelerate


def run_script(arguments: list[str], reports: bool, shows_progress: bool) -> None:
    """Run the file that `arguments` begins with.

    `runpy` would take the script's module away when its last line has run, though its threads and
    exit handlers may still need that.
    """
    path = os.path.abspath(arguments[0])
    try:
        with open(path, "rb") as file:
            source = file.read()
    except OSError as error:
        print(f"nx_linkcomm: can't open file {path!r}: {error.strerror}", file=sys.stderr)
        sys.exit(2)
    accelerate()
    if shows_progress:
        nx.config.backends.linkcomm.progress = True
    if reports:
        start_recording()
        atexit.register(_print_report, os.getpid())
    sys.argv = arguments
    if not sys.flags.safe_path:
        sys.path[0] = os.path.dirname(os.path.realpath(path))
    main = sys.modules["__main__"] = ModuleType("__main__")
    vars(main).update(
        __file__=path,
        __cached__=None,
        __builtins__=builtins,
        __loader__=SourceFileLoader("__main__", path),
    )
    try:
        exec(compile(source, path, "exec", dont_inherit=True), vars(main))
    except BaseException as error:
        _start_traceback_at(error.__traceback__ and error.__traceback__.tb_next)
        raise  # So Python itself chooses the exit status, for Ctrl-C too.


def _start_traceback_at(first: TracebackType | None) -> None:
    show = sys.excepthook
    sys.excepthook = lambda kind, error, _: show(kind, error.with_traceback(first), first)


def _print_report(process_id: int) -> None:
    if os.getpid() == process_id:  # A forked child inherits the handler.
        print(f"\n{report_text()}", file=sys.__stderr__)
