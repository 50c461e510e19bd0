"""The build: setuptools, and the library of kernels. `docs/install.md` describes it.

The setting ``kernels`` says which to build: ``main`` (the default), ``all`` or ``none``. Only with
``all`` is it an error if they cannot be built, since numba can compile them when they are called.
"""

import hashlib
import json
import os
import platform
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

#: The versions whose insides `runtime/compiling/export.py` knows. Each fixes llvmlite's.
NUMBA_MINORS = range(62, 69)
NUMBA = f"numba>=0.{NUMBA_MINORS.start},<0.{NUMBA_MINORS.stop}"
#: Code built with NumPy 2's headers runs with NumPy 1 too.
NUMPY = "numpy>=2"
#: LLVM's name for the processors to build for, and the features that loading checks.
X86_64 = "x86-64-v2", ["cx16", "popcnt", "sahf", "sse3", "sse4.1", "sse4.2", "ssse3"]

ROOT = Path(__file__).resolve().parent
LIBRARY = "nx_linkcomm.runtime.compiling._prebuilt"
SCOPE = "_NX_LINKCOMM_KERNELS"  # Setuptools runs this file anew, so a global would not reach it.


def get_requires_for_build_wheel(config_settings=None):
    """The build runs the package, so it needs the dependencies too."""
    if _scope(config_settings) == "none":
        return []
    # A build's own environment could not get python-graphblas there; see docs/install.md.
    if sys.version_info >= (3, 14):
        return []
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    needed = project["dependencies"]
    if _scope(config_settings) == "main":  # No main path uses SciPy, which is slow to install.
        needed = [requirement for requirement in needed if not requirement.startswith("scipy")]
    return [*needed, NUMBA, NUMPY]


def build_wheel(wheel_directory, config_settings=None, metadata_directory=None):
    os.environ[SCOPE] = _scope(config_settings)
    for stale in ROOT.glob("build/lib*"):  # Setuptools would ship what an earlier build left.
        shutil.rmtree(stale)
    return build_meta.build_wheel(wheel_directory, config_settings, metadata_directory)


def _scope(config_settings):
    scope = (config_settings or {}).get("kernels", "main")
    if scope not in ("main", "all", "none"):
        raise ValueError(f"kernels must be main, all or none; got {scope!r}")
    return "none" if scope == "main" and not can_build() else scope


def can_build():
    """Tell whether there is a C compiler that makes an extension for this Python."""
    is_usual = sys.maxsize > 2**32 and sys.byteorder == "little"
    if not is_usual or sysconfig.get_config_var("Py_GIL_DISABLED"):
        return False
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "trial.c")
        source.write_text("#include <Python.h>\nPyMODINIT_FUNC PyInit_trial(void) { return 0; }\n")
        command = build_ext(Distribution({"ext_modules": [Extension("trial", [str(source)])]}))
        command.build_lib = command.build_temp = folder
        try:
            command.ensure_finalized()
            command.run()
        except Exception:
            return False
    return True


def has_known_numba():
    import numba

    return numba.__version__.startswith(tuple(f"0.{minor}." for minor in NUMBA_MINORS))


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
            self.warn(f"the kernels are left to numba: {error!r}")

    def _build(self, extension, target, folder):
        import numpy

        if not has_known_numba():  # Without pip's isolation, nothing else sees to it.
            raise RuntimeError(f"building the kernels needs {NUMBA}")
        is_x86 = platform.machine().lower() in ("x86_64", "amd64")
        processor, features = X86_64 if is_x86 else ("generic", [])
        self._export_kernels(folder, processor)
        extension.sources = [*extension.sources, str(folder / "entries.c")]
        extension.extra_objects = sorted(map(str, folder.glob("*.o")))
        extension.include_dirs = [numpy.get_include()]
        super().build_extension(extension)

        subprocess.run([sys.executable, "-c", "import _prebuilt"], cwd=target.parent, check=True)

        contents = json.loads((folder / "contents.json").read_bytes())
        contents |= {"file": target.name, "processor_features": features}
        sealed = target.read_bytes() + json.dumps(contents).encode()
        contents["checksum"] = hashlib.sha256(sealed).hexdigest()
        target.with_name("_prebuilt.json").write_text(json.dumps(contents))

    def _export_kernels(self, folder, processor):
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
        command = [sys.executable, "-m", "nx_linkcomm.backend.prebuild", folder, os.environ[SCOPE]]
        subprocess.run(command, env=environment, check=True)


if __name__ == "__main__":
    library = Extension(
        LIBRARY,
        ["nx_linkcomm/runtime/compiling/bridge.c"],
        libraries=[] if os.name == "nt" else ["m"],
        define_macros=[("Py_LIMITED_API", "0x030B0000"), ("PY_SSIZE_T_CLEAN", None)],
        py_limited_api=True,
    )
    is_built = os.environ.get(SCOPE, "none") != "none"
    setup(
        ext_modules=[library] if is_built else [],
        cmdclass={"build_ext": BuildKernels},
        options={"bdist_wheel": {"py_limited_api": "cp311"}},
    )
