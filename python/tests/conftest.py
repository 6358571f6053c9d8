import os
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
sys.path.insert(0, str(EXAMPLES))
os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"


@pytest.fixture(autouse=True)
def state_folder(tmp_path, monkeypatch):
    """Spent invitations are recorded there."""
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs the installed command in a scratch folder, and returns its standard output."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        done = subprocess.run(["qprod", *line.split()], capture_output=True, text=True, timeout=120)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run
