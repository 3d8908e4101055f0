"""Answers Calc's calls: a JSON line in, a JSON line out. It ends when Calc does."""

import json
import os
import sys
import threading
import time

_output = threading.Lock()


def _say(line: str) -> None:
    try:
        with _output:
            sys.stdout.buffer.write(line.encode() + b"\n")
            sys.stdout.buffer.flush()
    except OSError:
        os._exit(0)


def _beat() -> None:
    """Shows that we are alive, and notices in the middle of a call that Calc is not."""
    while True:
        time.sleep(1)
        _say("")


def main() -> None:
    threading.Thread(target=_beat, daemon=True).start()
    from addin.cells import FUNCTIONS  # slow on a cold disk, so the beat comes first

    _say("ready")
    for line in sys.stdin.buffer:
        name, arguments = json.loads(line)
        _say(json.dumps(FUNCTIONS[name](*arguments)))
    os._exit(0)


if __name__ == "__main__":
    main()
