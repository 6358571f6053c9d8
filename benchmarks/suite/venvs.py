"""A virtual environment for each file in `requirements/`. Needs only the standard library."""

import subprocess
import sys
import venv
from pathlib import Path

BENCHMARKS = Path(__file__).resolve().parent.parent
ROOT = BENCHMARKS.parent


def install(python: Path, *what: str | Path) -> None:
    pip = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([python, *pip, *what], stdout=sys.stderr, check=True)


def interpreter(name: str) -> Path:
    """The environment's Python, installed first if its requirements are new."""
    requirements = BENCHMARKS / "requirements" / f"{name}.txt"
    folder = ROOT / f".venv-bench-{name}"
    python, installed = folder / "bin" / "python", folder / "requirements.txt"
    if not installed.exists() or installed.read_text() != requirements.read_text():
        print(f"Installing {folder.name}", file=sys.stderr)
        venv.create(folder, clear=True, symlinks=True, with_pip=True)
        install(python, "--requirement", requirements)
        installed.write_text(requirements.read_text())
    return python


def versions(name: str) -> str:
    """The pinned packages, which are what `interpreter` installs."""
    lines = (BENCHMARKS / "requirements" / f"{name}.txt").read_text().splitlines()
    return ", ".join(line.replace("==", " ") for line in lines if not line.startswith("#"))


if __name__ == "__main__":
    print(interpreter(sys.argv[1]))
