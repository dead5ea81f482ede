"""The built book in Chromium, for the browser tests and benchmarks."""

import re
import shutil
from contextlib import contextmanager
from pathlib import Path

import yaml
from bs4 import BeautifulSoup
from playwright.sync_api import sync_playwright
from sphinx_external_toc.parsing import parse_toc_yaml

ROOT = Path(__file__).parents[2]
SITE = ROOT / "_build" / "html"
SETTINGS = yaml.safe_load((ROOT / "_config.yml").read_text("utf-8"))["sphinx"]["config"]
TRANSLATED = [code for code in SETTINGS["languages"] if code != "en"]


def in_every_language(names):
    return [*names, *(f"{code}/{name}" for code in TRANSLATED for name in names)]


CHAPTERS = sorted(f"chapters/{path.stem}" for path in ROOT.glob("chapters/*.ipynb"))
ENGLISH_PAGES = [
    name
    for name in parse_toc_yaml(ROOT / "_toc.yml")
    if SETTINGS["include_solutions"] or not name.startswith("chapters/solutions/")
]
PAGES = in_every_language(ENGLISH_PAGES)

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
DESKTOP = {"viewport": {"width": 1280, "height": 800}}
PHONE = {"viewport": {"width": 375, "height": 667}, "has_touch": True}
# The page skips what is far from the screen. This style is for checks that must not.
NOTHING_SKIPPED = ".passage { content-visibility: visible !important }"


def launch(browser_type, *extra_flags):
    without = ["background-networking", "component-update", "gpu"]
    flags = [*(f"--disable-{feature}" for feature in without), *extra_flags]
    return browser_type.launch(executable_path=CHROMIUM, args=flags)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        yield launch(playwright.chromium)


def outline(path):
    """A page's HTML, parsed without its formulas, drawings and code, which are slow."""
    bulk = r'(?s)<math[ >].*?</math>|<svg[ >].*?</svg>|<span class="\w\w?">[^<]*</span>'
    return BeautifulSoup(re.sub(bulk, "", path.read_text("utf-8")), "html.parser")


def visit(page, name, site=None):
    """Open a page of the book, and wait for its fonts."""
    page.goto(f"{site or SITE.as_uri()}/{name}.html")
    page.evaluate("async () => { await document.fonts.ready }")


def reach(figure):
    """Scroll to an explorer, and wait until it has unpacked its frames."""
    figure.evaluate("f => f.scrollIntoView({ behavior: 'instant', block: 'center' })")
    figure.and_(figure.page.locator("[data-ready]")).wait_for(state="attached")
    return figure
