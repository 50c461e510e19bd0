"""Each test runs in both browsers, at two widths.

With LINKCOMM_REQUIRE_BROWSER set, a missing browser is a failure.
"""

import os
import shutil

import pytest

from tests.drawing.browser import drivers
from tests.drawing.browser.reader import Reader

PROGRAMS = {"chromium": ["chromium", "chromium-browser"], "firefox": ["firefox-esr", "firefox"]}
SIZES = {"wide": (1200, 760), "narrow": (420, 800)}


@pytest.fixture(scope="module", params=list(PROGRAMS))
def new_tab(request, tmp_path_factory):
    program = next(filter(None, map(shutil.which, PROGRAMS[request.param])), None)
    if program is None:
        give_up = pytest.fail if os.environ.get("LINKCOMM_REQUIRE_BROWSER") else pytest.skip
        give_up(f"there is no {request.param} on the PATH")
    with getattr(drivers, request.param)(program, tmp_path_factory.mktemp("profile")) as opener:
        yield opener


@pytest.fixture(params=list(SIZES))
def reader(request, new_tab, tmp_path):
    tab = new_tab()
    tab.resize(*SIZES[request.param])
    yield Reader(tab, tmp_path / "page.html")
    tab.close()
    assert tab.trouble == []
