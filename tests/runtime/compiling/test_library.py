"""The build, on a few kernels; and each case in which numba must take over."""

import os
import runpy
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

from tests.helpers import run_python
from tests.runtime.compiling import toy_kernels

ROOT = Path(__file__).parents[3]
COMPILING = Path("nx_linkcomm/runtime/compiling")
ONLY_TOYS = """
def rehearse(name, tried):
    from nx_linkcomm import toy
    toy.rehearsed_calls(), toy.maybe(0)
"""
#: Prints a result, and whether numba was needed.
ONE_CALL = "print(toy.total(np.arange(4), 0), bool(toy.total.signatures))"


def build_wheel(folder, **environment):
    """Build the package as pip would, but rehearse the toy kernels alone."""
    source = folder / "source"
    skipped = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "nx_linkcomm", source / "nx_linkcomm", ignore=skipped)
    for name in ("setup.py", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    shutil.copy(toy_kernels.__file__, source / "nx_linkcomm/toy.py")
    with open(source / "nx_linkcomm/backend/rehearsal.py", "a") as rehearsal:
        rehearsal.write(ONLY_TOYS)
    done = subprocess.run(
        [sys.executable, "-c", "import setup; setup.build_wheel('..')"],
        cwd=source,
        env=os.environ | {"OMP_NUM_THREADS": "1"} | environment,
        capture_output=True,
        text=True,
    )
    return next(folder.glob("*.whl"), None), done.stdout + done.stderr


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    setup = runpy.run_path(str(ROOT / "setup.py"))
    if not (setup["has_known_numba"]() and setup["can_build"]()):
        pytest.skip(f"needs {setup['NUMBA']}, a C compiler and Python's headers")
    wheel, log = build_wheel(tmp_path_factory.mktemp("build"))
    assert wheel, log
    return wheel, log


@pytest.fixture
def site(built, tmp_path):
    with zipfile.ZipFile(built[0]) as wheel:
        wheel.extractall(tmp_path)
    return tmp_path


def run(site, code, **environment):
    usual = {"PYTHONPATH": str(site), "PYTHONSAFEPATH": "1", "NUMBA_BOUNDSCHECK": "0"}
    start = "import sys; sys.stderr = sys.stdout\nimport numpy as np\nfrom nx_linkcomm import toy\n"
    return run_python(start + code, **usual | {"NUMBA_CACHE_DIR": ""} | environment)


def test_the_library_gives_what_numba_gives_and_leaves_it_the_other_forms(built, site):
    assert "-cp311-abi3-" in built[0].name
    assert "A form of maybe is left to numba" in built[1]
    code = """
from nx_linkcomm.runtime.compiling.kernels import DEFINED
print(toy.rehearsed_calls())
print(sum(len(kernel.signatures) for kernel in DEFINED))
print(toy.other_calls())"""
    expected = toy_kernels.rehearsed_calls(), 0, toy_kernels.other_calls()
    assert run(site, code).splitlines() == list(map(repr, expected))


def test_other_threads_run_during_a_call(site):
    code = """
import faulthandler, threading
faulthandler.dump_traceback_later(60, exit=True)
flags = np.array([0, 0, 1, 4, 0])
waiting = threading.Thread(target=toy.handshake, args=(flags,))
waiting.start()
while not flags[0]: pass
flags[1] = 1
waiting.join()
print(toy.handshake.signatures)"""
    assert run(site, code) == "[]"


def test_calls_keep_no_reference_and_refuse_what_does_not_fit(site):
    code = """
values, flatten = np.arange(4), toy.total._flatten
counts = lambda: [sys.getrefcount(item) for item in (values, values.dtype, np.ndarray)]
toy.total(values, 0)
before = counts()
for _ in range(100):
    toy.total(values, 0), flatten((values, "text"))
unfit = (values,) * 5000, (1,) * 5000, (None,) * 5000, (2**63,), ([1],)
print({flatten(arguments) for arguments in unfit})
del unfit
print(counts() == before)"""
    assert run(site, code).splitlines() == ["{(None, None)}", "True"]


def test_an_edited_source_is_compiled_even_if_the_library_was_loaded_before(site):
    edit = "path.write_text(path.read_text().replace('STEP = 1', 'STEP = 2'))"
    code = f"""
import importlib, pathlib
{ONE_CALL}
path = pathlib.Path(toy.__file__)
{edit}
importlib.reload(toy)
{ONE_CALL}"""
    assert run(site, code, PYTHONDONTWRITEBYTECODE="1").splitlines() == ["7 False", "8 True"]
    with pytest.raises(AssertionError):
        run(site, "from nx_linkcomm.__main__ import show_status; show_status()")


@pytest.mark.parametrize(
    ("pattern", "damage"),
    [
        ("_prebuilt.*[od]", lambda content: content[: len(content) // 2]),
        ("_prebuilt.json", lambda content: content.replace(b"[0, ", b"[1, ")),
        ("_prebuilt.json", lambda content: b""),
    ],
)
def test_a_damaged_library_is_passed_over(site, pattern, damage):
    (path,) = (site / COMPILING).glob(pattern)
    path.write_bytes(damage(path.read_bytes()))
    assert run(site, ONE_CALL) == "7 True"


def test_bounds_checks_bypass_the_library(site):
    assert run(site, ONE_CALL, NUMBA_BOUNDSCHECK="1") == "7 True"


@pytest.mark.parametrize(
    "obstacle",
    [
        "sys.modules['nx_linkcomm.runtime.compiling._prebuilt'] = None",
        pytest.param(
            "library.get_host_cpu_features = dict",
            marks=pytest.mark.skipif("x86_64" not in sysconfig.get_platform(), reason="for x86"),
        ),
    ],
)
def test_a_library_that_cannot_be_loaded_or_run_is_passed_over(site, obstacle):
    code = f"""
import importlib
from nx_linkcomm.runtime.compiling import library
{obstacle}
library.library.cache_clear()
importlib.reload(toy)
{ONE_CALL}"""
    assert run(site, code) == "7 True"


@pytest.mark.skipif(os.name != "posix", reason="sets CC")
def test_without_a_compiler_the_wheel_is_pure(tmp_path):
    wheel, log = build_wheel(tmp_path, CC=str(tmp_path / "missing"))
    assert wheel.name.endswith("-py3-none-any.whl"), log
