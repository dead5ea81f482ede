"""How long the book takes to build, in a copy of the repository.

A cold build starts with no ``_build``, and the packages installed. There are three
kinds: English alone, English with the command and its kernels confined to one core,
and both editions. They take turns, three times, and each keeps its best time, since
one timing on a shared machine can be out by a third. Then a code cell is added to the
chapter that ran longest, and English is built again, once.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import nbformat
from jupyter_cache import get_cache

from book.glue.execution import cores
from tests.benchmarks.measure import ROOT, Figure, best_times
from tests.book.test_build import build

ROUNDS = 3


@contextmanager
def one_core():
    """Confine this process, and so those that it starts (Linux)."""
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def english(book):
    build(book).check_returncode()


def english_on_one_core(book):
    with one_core():
        english(book)


def every_edition(book):
    command = [sys.executable, "-m", "book.editions", "build"]
    subprocess.run(command, cwd=book, check=True, capture_output=True)


def seconds(job, book):
    return best_times(lambda: job(book), repeats=1)[0]


def cold_builds(book):
    jobs = [every_edition, english]  # English last, for the rebuild
    if cores() > 1 and hasattr(os, "sched_setaffinity"):
        jobs.insert(0, english_on_one_core)
    else:
        print("the comparison with one core needs Linux and two cores")
    times = {job: [] for job in jobs}
    for _ in range(ROUNDS):
        for job in jobs:
            shutil.rmtree(book / "_build", ignore_errors=True)
            times[job].append(seconds(job, book))
    best = {job: min(times[job]) for job in jobs}
    listed = {job: ", ".join(f"{time:.0f} s" for time in times[job]) for job in jobs}

    yield Figure("cold build", best[english], "s", None, 240, listed[english])
    ratio, detail = best[every_edition] / best[english], listed[every_edition]
    yield Figure("both editions, against English", ratio, "times", None, 2.2, detail)
    if english_on_one_core in jobs:
        ratio = best[english] / best[english_on_one_core]
        detail = f"{cores()} cores; one takes {listed[english_on_one_core]}"
        yield Figure("cold, against one core", ratio, "times", None, 0.65, detail)


def rebuild(book):
    (cache,) = book.glob("_build/.jupyter_cache/*")
    runs = get_cache(cache).list_cache_records()
    slowest = Path(max(runs, key=lambda run: run.data["execution_seconds"]).uri)
    notebook = nbformat.read(slowest, 4)
    notebook.cells.append(nbformat.v4.new_code_cell("print('Rebuilt', 6 * 7)"))
    nbformat.write(notebook, slowest)
    time = seconds(english, book)
    name = slowest.resolve().relative_to(book.resolve())
    page = book / "_build" / "html" / name.with_suffix(".html")
    assert "Rebuilt 42" in page.read_text("utf-8")
    return Figure("one chapter changed", time, "s", None, 45, slowest.stem)


def run():
    with tempfile.TemporaryDirectory() as folder:
        book = Path(folder, "book")
        shutil.copytree(ROOT, book, ignore=shutil.ignore_patterns(".*", "_build"))
        shutil.rmtree(book / "editions", ignore_errors=True)  # not book/editions
        yield from cold_builds(book)
        yield rebuild(book)
