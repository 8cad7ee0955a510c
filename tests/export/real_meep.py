"""Runs the jobs of meep_jobs.py in whichever Python has Meep."""

import functools
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import drudefit as df


@functools.cache
def python_with_meep():
    probe = "import importlib.util as u, sys; sys.exit(not u.find_spec('meep'))"
    for python in (sys.executable, "/usr/bin/python3"):
        if Path(python).exists() and subprocess.run([python, "-c", probe]).returncode == 0:
            return python
    return None


def run(job, cases):
    """The job's answer to each case."""
    with tempfile.TemporaryDirectory() as directory:
        # Only drudefit is lent to the other Python, not the packages installed beside it.
        lent = Path(directory, "drudefit")
        for root in df.__path__:  # an editable install has two
            for source in filter(Path.is_file, Path(root).rglob("*")):
                link = lent / source.relative_to(root)
                link.parent.mkdir(parents=True, exist_ok=True)
                if not link.exists():
                    link.symlink_to(source)
        file = Path(directory, "job.json")
        file.write_text(json.dumps([job, cases]))
        command = [python_with_meep(), "-B", Path(__file__).with_name("meep_jobs.py"), file]
        environment = os.environ | {"PYTHONPATH": directory}
        done = subprocess.run(command, capture_output=True, text=True, timeout=600, env=environment)
        assert done.returncode == 0, done.stderr
        return json.loads(file.read_text())
