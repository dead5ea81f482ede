"""Every page of the built book: offline, accessible, and whole on a phone."""

import gzip
import re
import threading
from functools import cache, partial
from html import unescape
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urldefrag, urlsplit

import pytest
from playwright.sync_api import expect

from tests.browser.accessibility import RULES_OF_APPEARANCE, serious_faults
from tests.browser.pages import (
    CHAPTERS,
    DESKTOP,
    NOTHING_SKIPPED,
    PAGES,
    PHONE,
    SITE,
    outline,
    reach,
    visit,
)

UNFOLD = """() => {
  for (const box of document.querySelectorAll("article .toggle-hidden"))
    box.classList.remove("toggle-hidden");
  return new Promise((done) => requestAnimationFrame(() => setTimeout(done, 100)))
    .then(() => document.getAnimations().forEach((animation) => animation.cancel()));
}"""
CROWDED_LABELS = """() =>
[...document.querySelectorAll(".sir-picture")].flatMap((p) => {
  const labels = [...p.querySelectorAll(".sir-plot span span, .sir-texts span")]
    .filter((label) => label.textContent)
    .map((label) => [label.textContent, label.getBoundingClientRect()]);
  return labels.filter(([, a], i) => a.left < 0 || a.right > innerWidth ||
    labels.slice(0, i).some(([, b]) => a.left < b.right && b.left < a.right &&
      a.top < b.bottom - 4 && b.top < a.bottom - 4)
  ).map(([text]) => `${text} in: ${p.ariaLabel}`);
})"""
CLIPPED_CAPTIONS = """() => [...document.querySelectorAll(".sir-table caption")]
  .filter((c) => c.offsetWidth > c.closest(".sir-table").clientWidth + 1)
  .map((c) => c.textContent)"""

# Brings each box that is too wide near the screen, where book.js attends to it.
PASS_WIDE_BOXES = """async () => {
  for (const box of document.querySelectorAll("article :is(.formula, pre)")) {
    if (box.scrollWidth <= box.clientWidth + 1 || box.tabIndex === 0) continue;
    box.scrollIntoView({ behavior: "instant" });
    for (let i = 0; i < 3; i++) await new Promise(requestAnimationFrame);
  }
}"""
CLIPPED_FORMULAS = """() =>
[...document.querySelectorAll("article span.math:not(table *)")]
  .filter((formula) => formula.getBoundingClientRect().right > innerWidth)
  .map((formula) => formula.textContent)"""
# Most elements of a page are coloured words of code. One of each colour is enough.
THIN_OUT_CODE = """() => {
  const seen = new Set();
  for (const word of document.querySelectorAll("article .highlight pre span")) {
    const place = word.closest("details, .cell_input, .cell_output, article").className;
    const kind = `${word.className} in ${place}`;
    if (seen.has(kind)) word.replaceWith(...word.childNodes);
    seen.add(kind);
  }
  for (const code of document.querySelectorAll("article pre")) code.normalize();
}"""
# Once measured, formulas and drawings give way to boxes of their size, for axe's sake.
HOLLOW_OUT = """() => {
  const formulas = [...document.querySelectorAll("article math")];
  const sizes = formulas.map((formula) => formula.getBoundingClientRect());
  formulas.forEach((formula, i) => {
    const box = document.createElement("span");
    box.style = `display: inline-block; width: ${sizes[i].width}px; height: 1em`;
    formula.replaceWith(box);
  });
  for (const drawing of document.querySelectorAll(".sir-plot > svg")) drawing.remove();
}"""
# The theme attends to tables a moment after the page has changed.
TABLES_ARE_READY = """() =>
[...document.querySelectorAll(".pst-scrollable-table-container")]
  .every((box) => box.scrollWidth <= box.clientWidth || box.tabIndex === 0)"""


@cache
def anchors(path):
    return set(re.findall(r' id="([^"]*)"', path.read_text("utf-8")))


@pytest.mark.parametrize("name", PAGES)
def test_page_is_sound_on_a_light_desktop_and_a_dark_phone(new_page, name):
    page = new_page(reduced_motion="reduce")
    visit(page, name)
    page.add_style_tag(content=NOTHING_SKIPPED)
    page.evaluate(THIN_OUT_CODE)
    assert page.locator(".math:not(:has(math))").all_inner_texts() == []
    page.evaluate(UNFOLD)
    for screen in DESKTOP, PHONE:
        page.set_viewport_size(screen["viewport"])
        page.evaluate(PASS_WIDE_BOXES)
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        assert page.evaluate(CROWDED_LABELS) == [], screen
        assert page.evaluate(CLIPPED_CAPTIONS) == [], screen
        assert page.evaluate(CLIPPED_FORMULAS) == [], screen
    page.evaluate(HOLLOW_OUT)
    for screen, theme, rules in [
        (PHONE, "dark", None),
        (DESKTOP, "light", RULES_OF_APPEARANCE),
    ]:
        page.set_viewport_size(screen["viewport"])
        page.emulate_media(color_scheme=theme)
        page.wait_for_selector(f"html[data-theme={theme}]")
        page.evaluate(UNFOLD)
        page.evaluate(PASS_WIDE_BOXES)
        page.wait_for_function(TABLES_ARE_READY, timeout=30_000)
        assert serious_faults(page, rules) == [], theme


def test_the_check_of_contrast_finds_one_faint_word(new_page):
    page = new_page()
    visit(page, "book/using")
    page.locator("article strong").nth(2).evaluate("e => { e.style.color = '#ccc' }")
    assert [fault[0] for fault in serious_faults(page)] == ["color-contrast"]


@pytest.mark.parametrize("name", PAGES)
def test_pictures_are_described_and_outputs_are_not_raw(name):
    article = outline(SITE / f"{name}.html").select_one("article.bd-article")
    for picture in article.select("img, [role=img]"):
        assert len((picture.get("alt") or picture["aria-label"]).split()) >= 8
    for output in article.select(".cell_output pre"):
        assert not re.search(r"<\w|np\.\w+\(|array\(|dtype|\wWarning:", output.text)


@pytest.mark.parametrize("name", PAGES)
def test_internal_links_lead_somewhere(name):
    here = SITE / f"{name}.html"
    links = re.findall(r'<\w+ [^<>]*?\b(?:href|src)="([^"]*)"', here.read_text("utf-8"))
    assert links
    for address in map(unescape, set(links)):
        if urlsplit(address).scheme:
            continue
        assert not address.startswith("/"), "this would break under a sub-path"
        path, anchor = unquote(urlsplit(address).path), urldefrag(address).fragment
        target = (here.parent / path).resolve() if path else here
        assert target.is_file(), address
        if anchor:
            assert unquote(anchor) in anchors(target), address


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_is_a_small_download(name):
    assert len(gzip.compress((SITE / f"{name}.html").read_bytes())) <= 1_500_000


def test_search_works_from_disk(new_page):
    page = new_page()
    page.goto(f"{(SITE / 'search.html').as_uri()}?q=doubling")
    results = page.locator("#search-results")
    expect(results).to_contain_text("Doubling and delay", timeout=30_000)


def test_the_site_works_under_a_sub_path(new_page):
    handler = partial(SimpleHTTPRequestHandler, directory=SITE.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        home = f"http://127.0.0.1:{server.server_port}/{SITE.name}"
        try:
            page = new_page(home)
            page.goto(f"{home}/")
            page.locator("article").get_by_text("Doubling and delay").first.click()
            page.wait_for_url("**/01-doubling-and-delay.html")
            reach(page.locator(".sir-explorer").first).locator("input").first.fill("20")
            expect(page.locator("output").first).to_contain_text("34,224")
            assert page.evaluate("document.fonts.load('1em Formulas')")
        finally:
            server.shutdown()


def test_a_phone_reaches_the_contents_and_the_folded_parts(new_page):
    page = new_page(**PHONE)
    visit(page, "book/using")
    page.locator(".bd-header-article .primary-toggle").tap()
    page.locator(".bd-docs-nav").get_by_text("1. Doubling and delay").tap(timeout=9000)
    page.wait_for_url("**/01-doubling-and-delay.html")
    page.locator(".bd-header-article .secondary-toggle").tap()
    expect(
        page.locator("dialog[open]").get_by_text("What happened")
    ).to_be_in_viewport()
    page.keyboard.press("Escape")
    answer = page.locator(".admonition.dropdown").first
    expect(answer).to_contain_class("toggle-hidden")
    answer.locator(".admonition-title").tap()
    expect(answer).not_to_contain_class("toggle-hidden")
    page.get_by_text("Show the code").first.tap()
    expect(page.locator("details .highlight").first).to_be_visible()
