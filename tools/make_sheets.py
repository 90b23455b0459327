"""Write exercises/ from solutions/: python tools/make_sheets.py [SOLUTION ...]"""

import subprocess
import sys
from pathlib import Path

import nbformat

from rtp_teach.command.answers import sheet_from
from rtp_teach.command.fingerprints import fingerprint
from rtp_teach.command.ledger import Ledger, why_kept
from rtp_teach.command.notebooks import notebooks_in

ROOT = Path(__file__).resolve().parents[1]


def main(names):
    ledger = Ledger(ROOT / "exercises", ROOT / "build/sheets.json", fingerprint)
    sheets = {}
    for solution in map(Path, names or notebooks_in(ROOT / "solutions")):
        sheets[solution.name] = f"{nbformat.writes(sheet_from(solution))}\n".encode()
        command = ["git", "show", f"HEAD:exercises/{solution.name}"]
        if committed := subprocess.run(command, cwd=ROOT, capture_output=True).stdout:
            ledger.ours.setdefault(solution.name, []).append(fingerprint(committed))
    for path in ledger.write(sheets):
        print(f"Warning: {why_kept(path)}.")


if __name__ == "__main__":
    main(sys.argv[1:])
