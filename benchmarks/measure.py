"""What the benchmarks share: rows, inputs, and ways to run a command and see what it cost."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple, Optional

HERE = Path(__file__).resolve().parent
BUILD = Path(os.environ.get("BACKPORCH_BUILD", HERE.parent / "build")).resolve()
PROGRAM = BUILD / "backporch"
PYTHON = [sys.executable, "-B"]


class Row(NamedTuple):
    work: str
    ours: str
    peer: str = ""
    ratio: str = ""
    target: str = ""
    met: Optional[bool] = None


def require(holds, problem):
    """A figure counts only if the work was done, and done rightly."""
    if not holds:
        print(f"benchmark failed: {problem}", file=sys.stderr)
        sys.exit(2)


def run(words, allowed=(0,), **options):
    """Returns the command's standard output."""
    options.setdefault("stdout", subprocess.PIPE)
    done = subprocess.run(list(map(str, words)), stderr=subprocess.PIPE, text=True, **options)
    require(done.returncode in allowed, f"{done.args[:8]} ended with {done.returncode}\n{done.stdout}{done.stderr}")
    return done.stdout


def generated(name, script, *arguments):
    """The path of an input that `script` writes. It is kept in the build folder until the script changes."""
    path, script = BUILD / "bench" / name, HERE / script
    if not path.exists() or path.stat().st_mtime < script.stat().st_mtime:
        path.parent.mkdir(exist_ok=True)
        unfinished = path.with_suffix(".part")
        run([*PYTHON, script, *arguments, unfinished])
        os.sync()
        unfinished.rename(path)
    return path


def until_exit(words):
    began = time.perf_counter()
    run(words, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began


def race(*commands, rounds, timer=until_exit):
    """The median wall time of each command. They take turns, so that a busy spell falls on all alike."""
    times = [[] for _ in commands]
    for _ in range(rounds):
        for command, taken in zip(commands, times):
            taken.append(timer(command))
    return [statistics.median(taken) for taken in times]


class Usage(NamedTuple):
    output: str
    megabytes: float  # the peak of the largest process
    cpu: float


def usage(words, **options):
    # GNU time, because a child of Python starts out with Python's own peak.
    with tempfile.NamedTemporaryFile("r") as report:
        output = run(["/usr/bin/time", "-q", "-o", report.name, "-f", "%M %U %S", *words], **options)
        kibibytes, user, system = map(float, report.read().split())
    return Usage(output, kibibytes * 1024 / 1e6, user + system)


def written(make_words, **options):
    """What a command writes to a JSON file, whose path `make_words` is given."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "out.json")
        run(make_words(path), **options)
        return json.loads(path.read_text())


def duration(seconds):
    return f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1e3:.3g} ms"
