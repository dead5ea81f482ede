"""The browser lays out only what is near the screen, and the reader cannot tell."""

import json

import pytest

from tests.browser.pages import (
    CHAPTERS,
    DESKTOP,
    PHONE,
    SITE,
    in_every_language,
    outline,
    reach,
    visit,
)

LONG_PAGE = "chapters/02-discrete-sir"
screens = pytest.mark.parametrize("screen", [PHONE, DESKTOP], ids=["phone", "desktop"])
SETTLE = """async () => {
  await document.fonts.ready;
  for (let i = 0; i < 20; i++) await new Promise(requestAnimationFrame);
}"""
# How far the passage reaches below its explorer's cell, and how tall it is.
FIT = """(figure) => {
  const passage = figure.closest(".passage").getBoundingClientRect();
  const cell = figure.closest(".cell").getBoundingClientRect();
  return [Math.round(passage.bottom - cell.bottom), passage.height];
}"""
# Scrolls up by steps, and gives how far the text moved on the screen at each.
READ_BACKWARDS = """async (step) => {
  const moves = [];
  for (let i = 0; i < 25; i++) {
    const block = document.elementFromPoint(innerWidth / 2, 100);
    const before = block.getBoundingClientRect().bottom;
    scrollBy(0, -step);
    for (let j = 0; j < 4; j++) await new Promise(requestAnimationFrame);
    if (block.closest(".passage")) moves.push(block.getBoundingClientRect().bottom - before);
  }
  return moves;
}"""  # noqa: E501


@pytest.mark.parametrize("name", in_every_language(["book/index", *CHAPTERS]))
def test_all_of_a_chapter_is_in_passages_and_each_explorer_has_its_own(name):
    article = outline(SITE / f"{name}.html").select_one("article.bd-article")
    assert (
        article.select("section > :not(section, .passage, span, h1, h2, h3, h4)") == []
    )
    explorers = article.select(".sir-explorer")
    assert explorers
    assert article.select(".passage > .cell:only-child .sir-explorer") == explorers


def test_a_move_lays_out_the_explorer_and_not_the_page(browser, new_page):
    page = new_page(**PHONE)
    visit(page, LONG_PAGE)
    slider = reach(page.locator(".sir-explorer").nth(4)).locator("input").first
    page.evaluate(SETTLE)
    browser.start_tracing(page=page, categories=["devtools.timeline"])
    slider.evaluate("e => { e.stepUp(); e.dispatchEvent(new Event('input')) }")
    page.evaluate(SETTLE)
    events = json.loads(browser.stop_tracing())["traceEvents"]
    layouts = [e["args"]["beginData"] for e in events if e["name"] == "Layout"]
    # The theme's timers may lay out the page as well, when they choose.
    assert any(
        layout["partialLayout"] and layout["dirtyObjects"] > 5 for layout in layouts
    )


def test_a_passage_grows_and_shrinks_with_its_explorer(new_page):
    page = new_page(**PHONE)
    visit(page, LONG_PAGE)
    figure = page.locator(".sir-explorer").nth(4)
    fold = page.locator(".cell", has=page.locator(".sir-explorer")).nth(4)

    def height():
        reach(figure)
        page.evaluate(SETTLE)
        spare, height = figure.evaluate(FIT)
        assert spare == 0
        return height

    upright = height()
    fold.locator("summary").tap()
    assert height() > upright + 100
    fold.locator("summary").tap()
    assert height() == upright
    page.set_viewport_size({"width": 667, "height": 375})
    assert height() != upright


@screens
def test_links_land_on_their_targets(new_page, screen):
    article = outline(SITE / f"{LONG_PAGE}.html").select_one("article")
    sections, boxes = article.select("section section"), article.select(".theorem[id]")
    targets = [sections[-3], sections[2], boxes[-1], boxes[0]]
    page = new_page(**screen)
    page.goto(f"{(SITE / f'{LONG_PAGE}.html').as_uri()}#{targets[0]['id']}")
    for anchor in (target["id"] for target in targets):
        page.evaluate("anchor => { location.hash = anchor }", anchor)
        page.evaluate(SETTLE)
        assert 0 <= page.locator(f"#{anchor}").bounding_box()["y"] < 150


@screens
def test_the_text_does_not_jump_as_the_passages_above_it_are_laid_out(new_page, screen):
    page = new_page(**screen)
    visit(page, LONG_PAGE)
    reach(page.locator(".sir-explorer").last)
    page.evaluate(SETTLE)
    moves = page.evaluate(READ_BACKWARDS, 300)
    assert len(moves) > 10
    assert moves == pytest.approx([300] * len(moves), abs=2)


@screens
def test_back_and_reload_return_to_the_same_line(new_page, screen):
    page = new_page(**screen)
    visit(page, LONG_PAGE)
    figures = page.locator(".sir-explorer").all()
    theorem = page.locator(".theorem[id]").first

    def place(element):
        page.evaluate(SETTLE)
        return element.bounding_box()["y"]

    for figure in figures[3:6]:
        reach(figure).page.evaluate(SETTLE)
    here = pytest.approx(place(figures[5]), abs=2)
    page.reload()
    assert place(figures[5]) == here
    visit(page, "book/using")
    page.go_back()
    assert place(figures[5]) == here

    follow = "e => { location.href = '#' + e.id }"
    for _ in range(2):  # the same link again must not restore anything
        theorem.evaluate(follow)
        assert 0 <= place(theorem) < 150
        reach(figures[-1]).page.evaluate(SETTLE)
    there = pytest.approx(place(figures[-1]), abs=2)
    page.reload()
    assert place(figures[-1]) == there
    page.go_back()
    assert place(figures[5]) == here
