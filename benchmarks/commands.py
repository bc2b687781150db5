"""Wall time and memory of whole commands on the virtual bench."""

import csv
import tempfile
from pathlib import Path

from measure import HERE, PROGRAM, Row, duration, race, require, run, usage

INNER = 250
SWEEP = """
read = "clamp_start",
limits = { { measurement = "clamp_start", max = 239 } },
restart = "never",
axes = {
  { vary = "pll_divide", from = 1000, to = %d },
  { vary = "clamp_start", from = 0, to = %d, must_pass = { max = 239 } },
},
"""


def whole_run():
    simulated = [PROGRAM, "run", "--sim", "tvp7002"]
    suites = [line.split()[0] for line in run([PROGRAM, "list", "suites", "tvp7002"]).splitlines()]
    for title, words in {"the default suites": simulated, "the lab suites too": simulated + suites}.items():
        used, (seconds,) = usage(words), race(words, rounds=3)
        figure = f"{duration(seconds)}, {used.megabytes:.0f} MB, {used.output.count(chr(10) + 'ok ')} tests"
        yield Row(f"`run --sim tvp7002`, {title}", figure, target="10 s", met=seconds < 10)


def line():
    for printed in run([PROGRAM, "lua", HERE / "line.lua"]).splitlines():
        work, figure, target, met = printed.split("\t")
        yield Row(work, figure, target=target, met=met == "true")


def sweep_of(points, folder):
    (folder / "plan.lua").write_text(SWEEP % (1000 + points // INNER - 1, INNER - 1))
    reports = ["-o", "out.html", "-o", "out.csv", "-o", "out.json"]
    used = usage([PROGRAM, "sweep", "--sim", "tvp7002", "plan.lua", *reports], cwd=folder)
    with open(folder / "out.csv") as table:
        rows = [(row["pll_divide"], row["clamp_start"]) for row in csv.DictReader(table)]
    require(len(rows) == len(set(rows)) == points, f"{points} points gave {len(rows)} rows, {len(set(rows))} different")
    html = (folder / "out.html").stat().st_size
    return used, f"{used.cpu:.1f} s of CPU, {used.megabytes:.1f} MB; {html / 1e3:.0f} kB of HTML"


def sweep():
    for points in (10_000, 100_000):
        with tempfile.TemporaryDirectory() as folder:
            used, figure = sweep_of(points, Path(folder))
        yield Row(f"`sweep` of {points:,} points, with three reports", figure, target="64 MB", met=used.megabytes < 64)
