"""Prints what builds and runs drudefit, each pinned to the oldest version that is allowed."""

import re
import tomllib
from pathlib import Path

settings = tomllib.loads(Path("pyproject.toml").read_text())
requirements = settings["build-system"]["requires"] + settings["project"]["dependencies"]
for extra in ("plot", "xlsx", "tidy3d", "dask"):
    requirements += settings["project"]["optional-dependencies"][extra]
for requirement in requirements:
    bound = re.match(r"([\w-]+)>=([\d.]+)", requirement)
    if bound is None:
        raise SystemExit(f"{requirement} needs a lower bound")
    print(f"{bound[1]}=={bound[2]}")
