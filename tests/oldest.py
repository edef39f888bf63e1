"""Run the tests with every dependency at its lower bound. Arguments go to pytest."""

import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def main():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    bounds = project["dependencies"] + extras["cluster"] + extras["maboss"]
    pins = [bound.partition(",")[0].replace(">=", "==") for bound in bounds]
    with tempfile.TemporaryDirectory() as folder:
        venv.create(folder, with_pip=True)
        python = [Path(folder, "Scripts" if sys.platform == "win32" else "bin", "python"), "-m"]
        subprocess.run([*python, "pip", "install", "-q", f"{ROOT}[test]", *pins], check=True)
        return subprocess.run([*python, "pytest", "-n", "auto", *sys.argv[1:]], cwd=ROOT).returncode


if __name__ == "__main__":
    sys.exit(main())
