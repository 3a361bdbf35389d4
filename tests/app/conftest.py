import json

import pytest

from genomator_app.cli.main import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command in a scratch folder with --json, and return its one object."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        found = main([*map(str, arguments), "--json"])
        out, err = capsys.readouterr()
        assert found == status, err
        return json.loads(out)

    return run
