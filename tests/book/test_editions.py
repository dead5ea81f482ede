"""A built edition has the English one's values, and none of its words."""

import base64
import json
import re
import zlib
from collections import Counter

import pytest
from bs4 import BeautifulSoup

from tests.browser.pages import ENGLISH_PAGES, SITE, TRANSLATED

# Common English words that are not also words of Spanish.
ENGLISH = re.compile(
    r"\b(the|and|of|with|from|is|are|to|for|in|on|day|days|week|weeks|cases|people|"
    r"Reset|Play|January|February|March|April|May|June|July|August|September|"
    r"October|November|December|Jan|Apr|Aug|Dec|\[English\])\b"
)
# These quote the titles of works and files, or are English by design.
QUOTING = {"book/bibliography", "book/data", "book/reference", "book/glossary"}
twins = pytest.mark.parametrize(
    ("code", "name"), [(code, name) for code in TRANSLATED for name in ENGLISH_PAGES]
)


def parsed(name):
    return BeautifulSoup((SITE / f"{name}.html").read_text("utf-8"), "html.parser")


def frames(figure):
    """An explorer's header, and the coordinates of all that it can draw."""
    packed = zlib.decompress(base64.b64decode(figure.script.string))
    size = int.from_bytes(packed[:4], "little")
    return json.loads(packed[4 : 4 + size]), packed[4 + size :]


def texts(output):
    """All that an output can show, at any position of its sliders."""
    found = [output.get_text(" ")]
    found += [tag["aria-label"] for tag in output.select("[aria-label]")]
    for figure in output.select(".sir-explorer"):
        header, _ = frames(figure)
        parts = [part for _, *piece in header["pieces"] for part in piece]
        found += [part for part in parts if not part.startswith("left:")]  # a style
        found += [text for control in header["controls"] for text in control["texts"]]
    return " ".join(found)


def values(page):
    for output in page.select(".cell_output"):
        text = re.sub(r"(?<=\d)[,\u202f](?=\d{3})|&#\w+;", "", texts(output))
        yield Counter(re.findall(r"\d+(?:\.\d+)?", text))
        yield [frames(figure)[1] for figure in output.select(".sir-explorer")]
    for packed in page.select("#sir-sheet"):
        for exercise in json.loads(base64.b64decode(packed.string))["exercises"]:
            rules = [r for s in exercise.get("steps", []) for r in s.get("rules", [])]
            ranges = [rule["ranges"] for rule in rules]
            yield exercise["name"], exercise["kind"], exercise.get("digest"), ranges


@twins
def test_twins_link_to_each_other_and_agree_in_all_but_words(code, name):
    english, twin = parsed(name), parsed(f"{code}/{name}")
    assert twin.html["lang"] == code
    for page, here, there in (
        (english, name, f"{code}/{name}"),
        (twin, f"{code}/{name}", name),
    ):
        links = [(SITE / here).parent / a["href"] for a in page.select(".twins a")]
        assert SITE / f"{there}.html" in [link.resolve() for link in links]
    for ours, theirs in zip(values(twin), values(english), strict=True):
        assert ours == theirs

    assert "[English]" not in twin.get_text()
    assert not twin.select(
        '[placeholder^="Search"], [title^="Link to"], [title^="Toggle"]'
    )
    shown = " ".join(texts(output) for output in twin.select(".cell_output"))
    for quoted in twin.select(
        "pre, code, textarea, script, math mi, a[href*=bibliography], em"
    ):
        quoted.decompose()
    for argument in twin.find_all("mtext", string="days"):  # its name in the code
        argument.decompose()
    shown += "" if name in QUOTING else twin.body.get_text(" ")
    left = {
        shown[max(m.start() - 30, 0) : m.end() + 30] for m in ENGLISH.finditer(shown)
    }
    assert left == set()
    assert re.findall(r"(?<![\d,])\d{1,3}(?:,\d{3})+\b", shown) == []


@pytest.mark.parametrize("code", TRANSLATED)
def test_an_edition_shares_the_runtime_and_offers_its_own_notebooks(code):
    assert not (SITE / code / "_static" / "python").exists()
    for name in "chapters/01-doubling-and-delay", "chapters/exercises/lab-models":
        link = parsed(f"{code}/{name}").select_one("a.btn-download-source-button")
        path = (SITE / code / name).parent / link["href"]
        assert (
            json.loads(path.read_text("utf-8"))["metadata"]["sirlib"]["language"]
            == code
        )
