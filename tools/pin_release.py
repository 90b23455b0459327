"""Record what this release promises, in tests/released/VERSION: python tools/pin_release.py

It also adds the notebooks' fingerprints to the package, by which later updates recognise them.
"""

import importlib
import inspect
import json
import subprocess
from importlib.metadata import version
from pathlib import Path

from rtp_teach.command.course import PARTS
from rtp_teach.command.fingerprints import RELEASED, fingerprint

ROOT = Path(__file__).resolve().parents[1]
MODULES = ["rtp_teach", *(f"rtp_teach.{m}" for m in ("exercises", "plots", "symbolic", "widgets"))]


def parameters(thing):
    """The [name, kind, default] of each parameter, or None for what is not a function or class."""
    if not inspect.isroutine(thing) and not inspect.isclass(thing):
        return None
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(thing).parameters.values()
    ]


def public_names():
    found = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            thing = getattr(module, name)
            found[f"{module.__name__}:{name}"] = parameters(thing)
            for member in dir(thing) if inspect.isclass(thing) else ():
                if not member.startswith("_"):
                    found[f"{module.__name__}:{name}.{member}"] = parameters(getattr(thing, member))
    return found


def add_fingerprints(course, file):
    record = json.loads(file.read_bytes())
    for path in [path for part in PARTS for path in sorted((course / part).glob("*.ipynb"))]:
        known = record.setdefault(path.relative_to(course).as_posix(), [])
        known[:] = dict.fromkeys([*known, fingerprint(path.read_bytes())])
    write_rows(file, record)


def write_rows(file, table):
    rows = [f"{json.dumps(name)}: {json.dumps(value)}" for name, value in table.items()]
    file.write_text("{\n" + ",\n".join(rows) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    target = ROOT / "tests/released" / version("rtp-teach")
    target.mkdir()  # a release is recorded once
    write_rows(target / "names.json", public_names())
    add_fingerprints(ROOT, RELEASED)
    commit = subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=ROOT)
    (target / "commit.txt").write_bytes(commit)  # where the tests find its notebooks
