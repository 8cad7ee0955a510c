import shutil

import pytest

from cases import DATA
from drudefit.cli import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(DATA / "files", tmp_path / "work"))

    def command(line, status=0):
        code = main(line.split())
        printed = capsys.readouterr()
        assert code == status, printed.err
        return printed

    return command
