"""What tests need to find the tree, and to cope with a missing program."""

import functools
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
COMMAND = [sys.executable, "-m", "drudefit"]


def missing(reason):
    """Skips, except where everything is meant to be installed."""
    if os.environ.get("DRUDEFIT_REQUIRE_SOLVERS") == "1":
        pytest.fail(reason)
    pytest.skip(reason)


@functools.cache
def python_with_meep():
    probe = "import importlib.util as u, sys; sys.exit(not u.find_spec('meep'))"
    for python in (sys.executable, "/usr/bin/python3"):
        if Path(python).exists() and subprocess.run([python, "-c", probe]).returncode == 0:
            return python
    return None
