"""A program written against a release keeps working: nothing that it offered is gone or moved."""

import json

import pytest

from cases import DATA
from release import surface

pytestmark = pytest.mark.parametrize(
    "release", sorted((DATA / "releases").iterdir()), ids=lambda folder: folder.name
)


def recorded(release, part):
    return json.loads((release / f"{part}.json").read_text()).items()


def positional(arguments):
    return [argument for argument in arguments if argument[1].startswith("POSITIONAL")]


def test_every_call_still_binds(release):
    today = surface.callables()
    for name, arguments in recorded(release, "callables"):
        assert all(argument in today[name] for argument in arguments), name
        kept = positional(arguments)
        assert positional(today[name])[: len(kept)] == kept, name
        for argument in today[name]:
            _, kind, default = argument
            assert argument in arguments or default is not None or kind.startswith("VAR"), name


@pytest.mark.parametrize("part", ["attributes", "export_options", "json_keys"])
def test_every_name_is_still_there(release, part, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    today = getattr(surface, part)()
    for owner, names in recorded(release, part):
        assert set(names) <= set(today[owner]), owner


def test_every_flag_takes_what_it_took(release):
    today = surface.flags()
    for command, flags in recorded(release, "flags"):
        for flag, took in flags.items():
            takes = today[command][flag]
            assert takes["values"] == took["values"], (command, flag)
            assert set(took["choices"]) <= set(takes["choices"]), (command, flag)
