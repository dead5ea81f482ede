"""How long the book takes to build, in a copy of the repository.

A cold build starts with no ``_build``, and the packages installed. English is built
alone, and then both editions. Then a code cell is added to the chapter that ran
longest, and English is built again. Each is timed once,
from the command's start to its end. Last comes a cold build of the same
copy with the command and its kernels confined to one core.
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


@contextmanager
def one_core():
    """Confine this process, and so those that it starts (Linux)."""
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def run():
    with tempfile.TemporaryDirectory() as folder:
        book = Path(folder, "book")
        shutil.copytree(ROOT, book, ignore=shutil.ignore_patterns(".*", "_build"))
        shutil.rmtree(book / "editions", ignore_errors=True)  # not book/editions

        def build_time():
            return best_times(lambda: build(book).check_returncode(), repeats=1)[0]

        cold = build_time()
        yield Figure("cold build", cold, "s", at_most=240)

        def every_edition():
            command = [sys.executable, "-m", "book.editions", "build"]
            subprocess.run(command, cwd=book, check=True, capture_output=True)

        shutil.rmtree(book / "_build")
        both = best_times(every_edition, repeats=1)[0]
        detail = f"{both:.0f} s"
        yield Figure(
            "both editions, against English", both / cold, "times", None, 2.2, detail
        )

        (cache,) = book.glob("_build/.jupyter_cache/*")
        runs = get_cache(cache).list_cache_records()
        slowest = Path(max(runs, key=lambda run: run.data["execution_seconds"]).uri)
        notebook = nbformat.read(slowest, 4)
        notebook.cells.append(nbformat.v4.new_code_cell("print('Rebuilt', 6 * 7)"))
        nbformat.write(notebook, slowest)
        seconds = build_time()
        name = slowest.resolve().relative_to(book.resolve())
        page = book / "_build" / "html" / name.with_suffix(".html")
        assert "Rebuilt 42" in page.read_text("utf-8")
        yield Figure("one chapter changed", seconds, "s", None, 45, slowest.stem)

        if cores() == 1 or not hasattr(os, "sched_setaffinity"):
            print("the comparison with one core needs Linux and two cores")
            return
        shutil.rmtree(book / "_build")
        with one_core():
            alone = build_time()
        detail = f"{cold:.0f} s on {cores()} cores against {alone:.0f} s"
        yield Figure(
            "cold, against one core", cold / alone, "times", None, 0.65, detail
        )
