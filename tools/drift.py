"""Run the tests in a throwaway environment, on the newest or the oldest allowed releases."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
RESOLUTION = {"newest": "highest", "oldest": "lowest-direct"}
SHOWN = ("ipywidgets", "jupyterlab", "matplotlib", "nbval", "numpy", "scipy", "sympy")


def run(*command):
    if status := subprocess.run(command, cwd=ROOT).returncode:
        sys.exit(status)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other options go to pytest.")
    parser.add_argument("releases", choices=RESOLUTION)
    parser.add_argument("--python", default=sys.executable, help="a version or an interpreter")
    args, for_pytest = parser.parse_known_args()
    uv = [sys.executable, "-m", "uv", "--quiet"]
    with tempfile.TemporaryDirectory() as env:
        python = Path(env, "Scripts" if os.name == "nt" else "bin", "python")
        run(*uv, "venv", "--python", args.python, env)
        # uv would take a release candidate if that let another package be newer. pip would not.
        choice = ["--refresh", f"--resolution={RESOLUTION[args.releases]}", "--prerelease=disallow"]
        run(*uv, "pip", "install", "--python", python, *choice, "-e", ".[test]")
        run(
            python,
            "-c",
            f"import importlib.metadata as m; print({{p: m.version(p) for p in {SHOWN}}})",
        )
        run(python, "-m", "pytest", "-n", "3", *for_pytest)
