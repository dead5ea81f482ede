"""The formulas of the built book, in Chromium with no JavaScript and in Firefox."""

from tests.browser.drivers import firefox
from tests.browser.pages import NOTHING_SKIPPED, PHONE, SITE, launch

PAGE = (SITE / "chapters" / "02-discrete-sir.html").as_uri()

# Whether the displayed fractions are stacked, and the state of the book's font.
TYPESET = """() => {
  const fractions = [...document.querySelectorAll(".passage > div.math mfrac")];
  const stacked = fractions.map((fraction) => {
    const [top, bottom] = [...fraction.children].map((e) => e.getBoundingClientRect());
    return top.height > 0 && top.bottom < bottom.top;
  });
  const font = [...document.fonts].find((font) => font.family.includes("Formulas"));
  return [[...new Set(stacked)], font.status];
}"""


def test_formulas_need_neither_javascript_nor_a_font_of_the_phones(new_page):
    page = new_page(java_script_enabled=False)
    page.goto(PAGE)
    assert page.evaluate(TYPESET) == [[True], "loaded"]
    session = page.context.new_cdp_session(page)
    session.send("DOM.enable")
    session.send("CSS.enable")
    root = session.send("DOM.getDocument")["root"]["nodeId"]
    query = {"nodeId": root, "selector": ".passage > div.math :is(mi, mn, mo, mtext)"}
    used = {
        (font["familyName"], font["isCustomFont"])
        for node in session.send("DOM.querySelectorAll", query)["nodeIds"][::4]
        for font in session.send("CSS.getPlatformFontsForNode", {"nodeId": node})[
            "fonts"
        ]
    }
    assert used == {("STIX Two Math", True)}


def test_a_screen_reader_is_given_the_structure_of_every_fraction(browser):
    # The flag stands for a screen reader. With none, skipped passages are left out.
    with launch(browser.browser_type, "--force-renderer-accessibility") as reading:
        page = reading.new_page(**PHONE)
        page.goto(PAGE)
        session = page.context.new_cdp_session(page)

        def fractions():
            nodes = session.send("Accessibility.getFullAXTree")["nodes"]
            roles = [node["role"]["value"] for node in nodes if not node["ignored"]]
            return roles.count("MathMLFraction")

        unfolded = page.locator("mfrac:not(.toggle-hidden *)").count()
        assert fractions() >= unfolded > 0  # a far passage gives its folded parts too
        page.add_style_tag(content=NOTHING_SKIPPED)
        assert fractions() == unfolded


def test_an_equation_too_wide_for_a_phone_shrinks_and_then_scrolls(new_page):
    page = new_page(**PHONE)
    page.goto(PAGE)
    box = page.locator(".passage > div.math .formula").first
    hidden = "box => box.scrollWidth - box.clientWidth"
    for excess, scrolls in [(1.1, False), (2, True)]:
        box.evaluate(
            """(box, excess) => {
              const width = (excess * box.clientWidth) / 16 / 1.08;
              box.firstChild.innerHTML = `<mspace width="${width}em" height="1em"/>`;
              box.scrollIntoView();
              dispatchEvent(new Event("resize"));
              return new Promise((done) => requestAnimationFrame(() =>
                requestAnimationFrame(() => setTimeout(done, 100))));
            }""",
            excess,
        )
        assert (box.evaluate(hidden) > 1) == scrolls
        assert (box.get_attribute("tabindex") == "0") == scrolls
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_firefox_typesets_with_the_books_font_from_disk(tmp_path):
    with firefox(tmp_path) as (go, run):
        go(PAGE)
        assert run(f"return document.fonts.ready.then({TYPESET})") == [[True], "loaded"]
