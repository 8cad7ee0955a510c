"""Runs the jobs of meep_jobs.py in whichever Python has Meep."""

import json
import os
import subprocess
import tempfile
from pathlib import Path

import drudefit as df
from tools import python_with_meep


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
