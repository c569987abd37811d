"""Set the project up in .venv, with the locked versions, and run something there. Needs only Python.

python run.py solve examples/bakery.json    any `lotbound` command
python run.py lab bench examples            any `lotbound-lab` command
python run.py test                          the tests; further arguments go to pytest
"""

import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = ROOT / ".venv"
PYTHON = HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def set_up() -> None:
    """Install, unless the same lock and metadata are installed here already."""
    recipe = b"".join((ROOT / name).read_bytes() for name in ("requirements.lock", "setup.cfg"))
    stamp, digest = HOME / "installed", hashlib.sha256(recipe + bytes(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text() == digest:
        return
    print(f"Installing into {HOME}. This is done once.", file=sys.stderr)
    venv.create(HOME, with_pip=True, symlinks=os.name != "nt")
    for packages in (["-r", "requirements.lock"], ["--no-deps", "-e", "."]):
        if subprocess.call([PYTHON, "-m", "pip", "install", "-q", *packages], cwd=ROOT, stdout=sys.stderr):
            sys.exit("The installation failed; see pip's message above.")
    stamp.write_text(digest)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("lotbound needs Python 3.11 or later.")
    if not arguments:
        sys.exit(__doc__)
    set_up()
    module = {"test": "pytest", "lab": "experiments"}.get(arguments[0])
    command = [str(PYTHON), "-P", "-m", *([module, *arguments[1:]] if module else ["lotbound", *arguments])]
    if module == "pytest":
        os.chdir(ROOT)
        command[4:4] = ["--numprocesses=2", "--dist=worksteal"]
    if os.name != "nt":
        os.execv(PYTHON, command)  # so that signals reach the command itself
    signal.signal(signal.SIGINT, lambda *_: None)  # the command gets Ctrl-C too, and answers it
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
