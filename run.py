"""Sets twostage up in .venv beside this file, then runs it: python run.py solve --help

`python run.py test` runs the tests instead.
"""

import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def set_up(extra: str) -> None:
    """Installs again only when the dependencies have changed, or the folder has moved."""
    stamp, wanted = ENVIRONMENT / f"installed{extra}.txt", f"{ROOT}\n".encode() + (ROOT / "pyproject.toml").read_bytes()
    if stamp.exists() and stamp.read_bytes() == wanted:
        return
    print("Setting up twostage. This takes a minute or two, once.", file=sys.stderr, flush=True)
    venv.create(ENVIRONMENT, with_pip=True, symlinks=sys.platform != "win32")
    options = ["--quiet", "--disable-pip-version-check", "--editable", f".{extra}"]
    subprocess.run([PYTHON, "-m", "pip", "install", *options], cwd=ROOT, stdout=sys.stderr, check=True)
    stamp.write_bytes(wanted)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("twostage needs Python 3.11 or later: install it from python.org, and try again")
    testing = arguments[:1] == ["test"]
    try:
        set_up("[test]" if testing else "")
    except (subprocess.CalledProcessError, OSError) as error:
        sys.exit(f"twostage could not be set up: check the messages above and your internet connection ({error})")
    command = ["pytest", *arguments[1:]] if testing else ["addin", *arguments]
    child = subprocess.Popen([PYTHON, *([] if testing else ["-P"]), "-m", *command], cwd=ROOT if testing else None)
    while True:
        try:
            return child.wait()
        except KeyboardInterrupt:
            continue  # the child has the same Ctrl-C, and tidies up


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
