"""The examples in the README and the manual run, and what they name exists."""

import re
import shlex
import shutil

import pytest

import drudefit as df
from cases import DATA
from drudefit.cli import main
from tools import ROOT, missing

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"^```(python|sh)\n(.*?)^```", re.S | re.M)


@pytest.mark.filterwarnings("ignore::drudefit.DrudefitWarning")
@pytest.mark.parametrize(
    "page", [p for p in PAGES if EXAMPLE.search(p.read_text("utf-8"))], ids=lambda p: p.name
)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(DATA / "files", tmp_path / "work"))
    shutil.copytree(DATA / "files", "tests/data/files")
    shutil.copytree(DATA / "field_files", ".", dirs_exist_ok=True)
    namespace, absent = {}, set()
    for language, code in EXAMPLE.findall(page.read_text("utf-8")):
        if language == "sh":
            for line in re.findall(r"^drudefit (.*)", code, re.M):
                assert main(shlex.split(line, comments=True)) == 0, line
            continue
        try:
            exec(compile(code, page.name, "exec"), namespace)
        except ImportError as error:
            absent.add((error.__cause__ or error).name)
    # Meep lives in the system's Python; tests/export runs its examples there.
    assert absent <= {"meep", "tidy3d", "distributed"}
    if absent := absent - {"meep"}:
        missing(f"some examples need {', '.join(absent)}")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target


def test_every_public_name_loads_and_is_documented():
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    for name in df.__all__:
        assert getattr(df, name).__doc__ and re.search(rf"[.`]{name}\b", manual), name


def test_one_version_everywhere():
    for name in ("pyproject.toml", "CITATION.cff"):
        assert (
            re.search(r'^version(?: =|:) "(.*)"', (ROOT / name).read_text("utf-8"), re.M)[1]
            == df.__version__
        )
