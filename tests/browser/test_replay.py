"""explorer.js shows each frame as Python drew it, whichever frame came before."""

from itertools import count, permutations

import pytest

from sirlib.figures import Panel, explorer, show, slider
from tests.browser.pages import ROOT

# Each frame has other texts, and so many read-outs, words and lines.
FRAMES = [
    ["1 < 2 & 3 > 2"],
    ['<b style="color:red">&amp;</b>'],
    ["@", "l'été", " "],
    ["", "9\u202f600", "two\nlines"],
    [],
]
SHOWN = "f => ['.sir-panels', 'output'].map((part) => f.querySelector(part).innerHTML)"


def draw(ax, frame):
    for i, text in enumerate(FRAMES[frame]):
        ax.text(frame / 10, i / 10, text)
        ax.line([0, 1], [frame / 10, i / 10])
    return {f"{text} {i}": text for i, text in enumerate(FRAMES[frame])}


@pytest.fixture
def open_explorer(new_page, monkeypatch, tmp_path):
    """Open a page that holds nothing but an explorer, starting at some frame."""
    monkeypatch.setenv("SIRLIB_BOOK", "1")
    shown = []
    monkeypatch.setattr(show, "display", shown.append)
    script = (ROOT / "sirlib" / "figures" / "explorer.js").read_text("utf-8")

    def make(function, start):
        control = slider("Frame", range(len(FRAMES)), start)
        explorer(Panel(), alt="", caption="", frame=control)(function)
        html = f'<meta charset="utf-8">{shown[-1].data}<script>{script}</script>'
        (tmp_path / "page.html").write_text(html, "utf-8")
        page = new_page(tmp_path.as_uri())
        page.goto((tmp_path / "page.html").as_uri())
        return page.locator(".sir-explorer[data-ready]")

    return make


def test_every_frame_follows_every_other(open_explorer):
    figures = [open_explorer(draw, start) for start in range(len(FRAMES))]
    by_python = [figure.evaluate(SHOWN) for figure in figures]
    for start, frame in permutations(range(len(FRAMES)), 2):
        for position in frame, start:
            figures[start].locator("input").fill(str(position))
            assert figures[start].evaluate(SHOWN) == by_python[position]


def test_reset_restores_a_drawing_that_never_comes_out_the_same(open_explorer):
    calls = count(1)

    def restless(ax, frame):
        call = next(calls)
        ax.line([0, 1], call / 10)
        return {"Call": str(call)}

    figure = open_explorer(restless, 2)
    first = figure.evaluate(SHOWN)
    figure.locator("input").fill("0")
    assert figure.evaluate(SHOWN) != first
    figure.locator(".sir-reset").click()
    assert figure.evaluate(SHOWN) == first
