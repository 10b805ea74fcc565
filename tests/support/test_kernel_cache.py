"""Kernels in a scratch copy of the package: `outer` calls `inner`, which is in another file."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.projects import ROOT

pytestmark = pytest.mark.slow

KERNEL = "from covertuav.support.kernels import kernel\n"
OUTER = KERNEL + "from covertuav.inner import inner\n@kernel\ndef outer():\n    return inner()\n"
CALL = "from covertuav.outer import outer; print(outer(), sum(outer.stats.cache_hits.values()))"


@pytest.fixture
def package(tmp_path):
    package = tmp_path / "covertuav"
    ignore = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "covertuav" / "support", package / "support", ignore=ignore)
    (package / "__init__.py").touch()
    (package / "outer.py").write_text(OUTER)
    set_inner(package, 1)
    return package


def set_inner(package, value):
    (package / "inner.py").write_text(f"{KERNEL}@kernel\ndef inner():\n    return {value}\n")


def python(package, script=CALL, **variables):
    home = package.parent / "home"
    places = {"NUMBA_CACHE_DIR": "", "XDG_CACHE_HOME": "", "HOME": str(home)}
    return subprocess.run(
        [sys.executable, "-B", "-c", script],
        cwd=package.parent,
        env=os.environ | places | variables,
        capture_output=True,
        text=True,
        check=True,
    )


@pytest.mark.parametrize("place", ["__pycache__", "chosen", ".cache"])
def test_a_kernel_is_cached_until_one_that_it_calls_changes(package, place):
    variables = {"NUMBA_CACHE_DIR": "chosen"} if place == "chosen" else {}
    if place == ".cache":
        (package / "__pycache__").touch()  # A file in the way stops even root from writing there.
    assert python(package, **variables).stdout == "1 0\n"
    assert python(package, **variables).stdout == "1 1\n"
    set_inner(package, 2)
    assert python(package, **variables).stdout == "2 0\n"
    assert all(place in index.parts for index in package.parent.rglob("*.nbi"))


def test_each_kind_of_processor_has_its_own_index(package):
    python(package)
    python(package, NUMBA_CPU_NAME="generic")
    assert len(list(package.rglob("outer*.nbi"))) == 2


def test_with_nowhere_to_write_kernels_run_uncached_and_say_what_to_set(package):
    (package / "__pycache__").touch()
    (package.parent / "home").touch()
    done = python(package)
    assert done.stdout == "1 0\n"
    assert done.stderr.count("NUMBA_CACHE_DIR") == 1


@pytest.mark.parametrize(
    "lines",
    [
        "import covertuav.inner\ninner = covertuav.inner.inner",
        "import os, covertuav.inner as other\ninner = other.inner",
        "from .inner import inner",
        "def first(): pass\nfrom .inner import inner\ntext = '''\ndef no(): pass'''",
        "from . import inner as other\ninner = other.inner",
        "if True:\n    try: from covertuav.inner import inner\n    except ImportError: pass",
    ],
)
def test_the_fingerprint_sees_every_form_of_import(package, lines):
    (package / "outer.py").write_text(lines)
    script = "from covertuav.support.kernel_cache import *\n"
    script += "print(source_fingerprint('covertuav.outer'))"
    before = python(package, script).stdout
    set_inner(package, 2)
    assert python(package, script).stdout != before


@pytest.mark.parametrize(
    "change",
    [
        "del Dispatcher.enable_caching",
        "caching.UserProvidedCacheLocator.from_function = lambda *_: None",
        "Dispatcher.compile = property(lambda self, f=Dispatcher.compile: f.__get__(self), print)",
    ],
)
def test_if_numba_has_changed_kernels_run_uncached_and_say_so(package, change):
    script = f"""
from numba.core import caching
from numba.core.dispatcher import Dispatcher
if not hasattr(caching, "UserProvidedCacheLocator"):
    caching.UserProvidedCacheLocator = caching._UserProvidedCacheLocator
{change}
{CALL}
"""
    done = python(package, script)
    assert done.stdout.endswith("1 0\n")
    assert done.stderr.count("compiles anew") == 1
    assert not list(package.parent.rglob("*.nbi"))


def test_if_numba_lacks_a_private_option_kernels_do_without_and_say_so(package):
    script = f"""
from numba.core.registry import cpu_target
for options in cpu_target.options.mro():
    if "_nrt" in vars(options):
        del options._nrt
{CALL}
"""
    done = python(package, script)
    assert (done.stdout, done.stderr.count("lacks the option _nrt")) == ("1 0\n", 1)


def test_signatures_share_no_index_that_two_processes_could_garble(package):
    (package / "inner.py").write_text(f"{KERNEL}@kernel\ndef inner(x):\n    return x\n")
    script = "from covertuav.inner import inner as f; print(f(1), f(1.5), len(f.stats.cache_hits))"
    assert [python(package, script).stdout for _ in range(2)] == ["1 1.5 0\n", "1 1.5 2\n"]
    assert len(list(package.rglob("*.nbi"))) == 2


def test_a_forked_child_can_load_a_kernel(package):
    script = """
import os
from covertuav.outer import inner, outer
inner()
if os.fork():
    os.wait()
else:
    print(outer())
"""
    assert python(package, script).stdout == "1\n"
