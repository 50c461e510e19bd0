"""The build: setuptools, and the library of kernels. `docs/install.md` describes it.

The setting ``kernels`` says which to build: ``main`` (the default), ``all`` or ``none``. Only with
``all`` is it an error if they cannot be built, since numba can compile them when they are called.
"""

import json
import os
import platform
import re
import runpy
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import tomllib
from pathlib import Path

from setuptools import Distribution, Extension, build_meta, setup
from setuptools.build_meta import *  # noqa: F403  (The hooks that need no change.)
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py

#: The versions whose insides `building/export.py` knows. Each fixes llvmlite's.
NUMBA_MINORS = range(62, 69)
NUMBA = f"numba>=0.{NUMBA_MINORS.start},<0.{NUMBA_MINORS.stop}"
#: Code built with NumPy 2's headers runs with NumPy 1 too.
NUMPY = "numpy>=2"
#: LLVM's name for the processors to build for, and the features that loading checks.
X86_64 = "x86-64-v2", ["cx16", "popcnt", "sahf", "sse3", "sse4.1", "sse4.2", "ssse3"]
#: Python's own flags can have the linker record the folder that Python is in.
SEARCH_PATH_FLAG = re.compile(r"-Wl,(-R|--?rpath[,=])")

ROOT = Path(__file__).resolve().parent
COMPILING = "nx_linkcomm/runtime/compiling"
# Setuptools runs this file anew, so a global would not reach it.
SCOPE, NOT_BUILT = "_NX_LINKCOMM_KERNELS", "_NX_LINKCOMM_NOT_BUILT"


def get_requires_for_build_wheel(config_settings=None):
    """The build imports the package, so it needs the dependencies too."""
    scope, reason_not_to_build = _plan(config_settings)
    if reason_not_to_build:
        return []
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    needed = project["dependencies"]
    if scope == "main":  # SciPy is slow to install, and no main module needs it to load.
        needed = [requirement for requirement in needed if not requirement.startswith("scipy")]
    return [*needed, NUMBA, NUMPY]


def build_wheel(wheel_directory, config_settings=None, metadata_directory=None):
    os.environ[SCOPE], os.environ[NOT_BUILT] = _plan(config_settings)
    for stale in ROOT.glob("build/lib*"):  # Setuptools would ship what an earlier build left.
        shutil.rmtree(stale)
    return build_meta.build_wheel(wheel_directory, config_settings, metadata_directory)


def _plan(config_settings):
    """Return the kernels that were asked for, and any reason that none will be built."""
    scope = (config_settings or {}).get("kernels", "main")
    if scope not in ("main", "all", "none"):
        raise ValueError(f"kernels must be main, all or none; got {scope!r}")
    reason = "the install had kernels=none" if scope == "none" else obstacle()
    if reason and scope == "all":
        raise RuntimeError(f"kernels=all cannot be built, as {reason}")
    return scope, reason


def obstacle():
    """Return what keeps this Python from building the library, or the empty string."""
    if sysconfig.get_config_var("Py_GIL_DISABLED"):
        return "free-threaded Python lacks the stable ABI that the library uses"
    if sys.maxsize < 2**32 or sys.byteorder != "little":
        return "the library needs a 64-bit, little-endian Python"
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "trial.c")
        source.write_text("#include <Python.h>\nPyMODINIT_FUNC PyInit_trial(void) { return 0; }\n")
        command = build_ext(Distribution({"ext_modules": [Extension("trial", [str(source)])]}))
        command.build_lib = command.build_temp = folder
        try:
            command.ensure_finalized()
            command.run()
        except Exception:
            return "the install found no C compiler, or not Python's headers"
    return ""


def has_known_numba():
    import numba

    return numba.__version__.startswith(tuple(f"0.{minor}." for minor in NUMBA_MINORS))


def describe_library(folder, **description):
    """Write what `library.py` reads: the library's contents, or why there is none."""
    Path(folder, "_prebuilt.json").write_text(json.dumps(description))


class BuildWithoutKernels(build_py):
    def run(self):
        super().run()
        if reason := os.environ.get(NOT_BUILT):
            describe_library(Path(self.build_lib, COMPILING), not_built=reason)


class BuildKernels(build_ext):
    def build_extension(self, extension):
        target = Path(self.get_ext_fullpath(extension.name))
        try:
            with tempfile.TemporaryDirectory() as folder:
                self._build(extension, target, Path(folder))
        except Exception as error:
            if os.environ[SCOPE] == "all":
                raise
            target.unlink(missing_ok=True)
            describe_library(target.parent, not_built="the build failed; `pip install -v` says why")
            self.warn(f"the kernels are left to numba: {error!r}")

    def _build(self, extension, target, folder):
        import numpy

        if not has_known_numba():  # Without pip's isolation, nothing else sees to it.
            raise RuntimeError(f"building the kernels needs {NUMBA}")
        self._export_kernels(folder)
        extension.sources = [*extension.sources, str(folder / "entries.c")]
        extension.extra_objects = sorted(map(str, folder.glob("*.o")))
        extension.include_dirs = [numpy.get_include()]
        if self.compiler.compiler_type == "unix":  # Keep this machine's paths out of the library.
            extension.extra_compile_args = ["-g0"]
            linker = self.compiler.linker_so
            self.compiler.linker_so = [word for word in linker if not SEARCH_PATH_FLAG.match(word)]
        super().build_extension(extension)

        trial = [sys.executable, "-c", "import _prebuilt"]
        subprocess.run(trial, cwd=target.parent, check=True)

        code_checksum = runpy.run_path(str(ROOT / COMPILING / "checksums.py"))["code_checksum"]
        describe_library(
            target.parent,
            file=target.name,
            code_checksum=code_checksum(target.read_bytes()),
            contents=json.loads((folder / "contents.json").read_bytes()),
        )

    def _export_kernels(self, folder):
        is_x86 = platform.machine().lower() in ("x86_64", "amd64")
        processor, features = X86_64 if is_x86 else ("generic", [])
        self.run_command("egg_info")  # NetworkX finds the backend by its entry points.
        metadata = os.path.abspath(self.get_finalized_command("egg_info").egg_base)
        ignored = ("NUMBA_", "NETWORKX_")
        environment = {key: text for key, text in os.environ.items() if not key.startswith(ignored)}
        paths = [str(ROOT), metadata, *filter(None, [os.environ.get("PYTHONPATH")])]
        environment |= {
            "PYTHONPATH": os.pathsep.join(paths),
            "NUMBA_CPU_NAME": processor,
            "NUMBA_CPU_FEATURES": "",
            # The processes share what they compile, and a later build compiles only what changed.
            "NUMBA_CACHE_DIR": str(ROOT / "build" / "kernels"),
        }
        code = (
            "from nx_linkcomm.runtime.compiling.building.prebuild import prebuild; "
            f"prebuild({str(folder)!r}, {os.environ[SCOPE]!r}, {features!r})"
        )
        subprocess.run([sys.executable, "-c", code], env=environment, check=True)


def setup_options():
    if SCOPE not in os.environ or os.environ[NOT_BUILT]:
        return {"cmdclass": {"build_py": BuildWithoutKernels}}
    library = Extension(
        "nx_linkcomm.runtime.compiling._prebuilt",
        [f"{COMPILING}/building/bridge.c"],
        libraries=[] if os.name == "nt" else ["m"],
        # An assertion in Python's headers would hold their path.
        define_macros=[
            ("Py_LIMITED_API", "0x030B0000"),
            ("PY_SSIZE_T_CLEAN", None),
            ("NDEBUG", "1"),
        ],
        py_limited_api=True,
    )
    return {
        "ext_modules": [library],
        "cmdclass": {"build_ext": BuildKernels},
        "options": {"bdist_wheel": {"py_limited_api": "cp311"}},
    }


if __name__ == "__main__":
    setup(**setup_options())
