"""The library of kernels that was built with the package. What it lacks, numba compiles."""

import hashlib
import importlib
import inspect
import json
import os
import pickle
import struct
import sys
from collections.abc import Callable
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

import numba
from llvmlite.binding import get_host_cpu_features

from nx_linkcomm.runtime.compiling.forms import NotPrebuildable, form_name, kernel_name

_FOLDER = Path(__file__).parent
_ROOT = _FOLDER.parents[2]


class Library(NamedTuple):
    bridge: Any
    #: By kernel and form: the entry's number, its results' format, and whether they are a tuple.
    forms: dict[str, dict[str, tuple[int, str, bool]]]
    #: By module, the path and checksum of the source that it was built from.
    sources: dict[str, tuple[str, str]]


@cache
def library() -> Library | None:
    """Return the library, if there is one that is whole and that this processor can run."""
    if numba.config.BOUNDSCHECK or numba.config.DISABLE_JIT:
        return None
    try:
        contents = json.loads((_FOLDER / "_prebuilt.json").read_bytes())
        recorded = contents.pop("checksum")
        code = (_FOLDER / contents["file"]).read_bytes()
        if checksum(code + json.dumps(contents).encode()) != recorded:
            return None
        if needed := contents["processor_features"]:
            present = get_host_cpu_features()
            if not all(map(present.get, needed)):
                return None
        bridge = importlib.import_module(f"{__package__}._prebuilt")
        if Path(bridge.__file__ or "").name != contents["file"]:
            return None
        return Library(bridge, contents["forms"], contents["sources"])
    except Exception:  # Whatever is wrong with it, numba can do the work.
        return None


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def source_checksums() -> dict[str, tuple[str, str]]:
    """Return `Library.sources` for the package as it is now."""
    sources = {}
    for path in sorted((_ROOT / "nx_linkcomm").rglob("*.py")):
        relative = path.relative_to(_ROOT)
        module = ".".join(relative.with_suffix("").parts).removesuffix(".__init__")
        sources[module] = relative.as_posix(), checksum(path.read_bytes())
    return sources


def _is_current(built: Library) -> bool:
    """Tell whether every loaded module, and so all that a kernel can name, is as it was built."""
    try:
        for module, (relative, recorded) in built.sources.items():
            if module in sys.modules:
                status = os.stat(path := f"{_ROOT}/{relative}")
                if _file_checksum(path, status.st_mtime_ns, status.st_size) != recorded:
                    return False
    except OSError:
        return False
    return True


@cache
def _file_checksum(path: str, *version: int) -> str:
    return checksum(Path(path).read_bytes())


def prebuilt_or(compiled: Any) -> Callable[..., Any]:
    """Put the library in front of numba's `compiled` kernel, if it has any form of it."""
    try:
        built, name = library(), kernel_name(compiled.py_func)
    except NotPrebuildable:
        return compiled
    return PrebuiltKernel(compiled, built, name) if built and name in built.forms else compiled


class PrebuiltKernel:
    def __init__(self, compiled: Any, built: Library, name: str) -> None:
        self._compiled, self._library, self._forms = compiled, built, built.forms[name]
        self._flatten = built.bridge.flatten
        self._runner_of_kinds: dict[Any, Callable[[bytes], Any] | None] = {None: None}

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if named:
            bound = self._signature.bind(*arguments, **named)
            if bound.kwargs:
                return self._compiled(*arguments, **named)
            arguments = bound.args
        kinds, words = self._flatten(arguments)
        try:
            runner = self._runner_of_kinds[kinds]
        except KeyError:
            runner = self._runner_of_kinds[kinds] = self._runner(arguments)
        return runner(words) if runner else self._compiled(*arguments)

    def __getattr__(self, name: str) -> Any:
        """Be numba's kernel in all else, so that numba can compile one that calls this."""
        return getattr(self._compiled, name)

    def __reduce__(self) -> Any:
        return self._compiled.__reduce__()

    @cached_property
    def _signature(self) -> inspect.Signature:
        return inspect.signature(self._compiled.py_func)

    def _runner(self, arguments: tuple[Any, ...]) -> Callable[[bytes], Any] | None:
        try:
            form = self._forms.get(form_name([numba.typeof(item) for item in arguments]))
        except (NotPrebuildable, ValueError):
            return None
        if form is None or not _is_current(self._library):
            return None
        entry, formats, is_tuple = form
        read = struct.Struct("<" + formats).unpack_from
        return partial(_run, self._library.bridge.run, entry, read, is_tuple)


def _run(run: Any, entry: int, read: Any, is_tuple: bool, words: bytes) -> Any:
    has_raised, content = run(entry, words)
    if has_raised:
        error, arguments, _ = pickle.loads(content)
        raise error(*arguments)
    results = read(content)
    return results if is_tuple else results[0] if results else None
