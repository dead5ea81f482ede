"""The explorers of the built book, opened from disk."""

import re

import pytest
from playwright.sync_api import expect

import sirlib
from tests.browser.pages import CHAPTERS, PHONE, SITE, in_every_language, reach, visit

LONG_PAGE = "chapters/02-discrete-sir"
PICTURE = "f => f.querySelector('.sir-panels').innerHTML"
READOUTS = "f => f.querySelector('output').innerHTML"
# Puts each text of the read-outs into a new element, with other words.
TRANSLATE = """f => f.querySelectorAll("output :is(span span, b)").forEach((e) => {
  e.innerHTML = `<font>${e.textContent}, traduzido</font>`;
})"""


@pytest.mark.parametrize("name", in_every_language(["book/index", *CHAPTERS]))
def test_every_control_changes_the_drawing_by_keyboard(new_page, name):
    page = new_page(reduced_motion="reduce")
    visit(page, name)
    figures = page.locator("figure.sir-explorer").all()
    assert figures
    for figure in figures:
        # Python drew these. The script draws them again after each Reset.
        start, readouts = figure.evaluate(PICTURE), figure.evaluate(READOUTS)
        controls = (
            reach(figure).locator(".sir-control :is(input, select, button)").all()
        )
        assert controls
        for control in controls:
            tag = control.evaluate("e => e.tagName")
            for key in ["Enter"] if tag == "BUTTON" else ["End", "Home"]:
                control.press(key)
                if changed := figure.evaluate(PICTURE) != start:
                    break
            assert changed, control.evaluate("e => e.parentNode.innerText")
            figure.locator(".sir-reset").press("Enter")
            assert figure.evaluate(PICTURE) == start
            assert figure.evaluate(READOUTS) == readouts


def test_without_javascript_an_explorer_is_a_still_figure(new_page):
    page = new_page(java_script_enabled=False)
    page.goto((SITE / f"{LONG_PAGE}.html").as_uri())
    expect(page.locator(".sir-explorer .sir-plot > svg").last).to_be_visible()
    expect(page.locator(".sir-explorer input").last).to_be_disabled()


def test_a_far_explorer_waits_but_prints_and_answers_the_keyboard(new_page):
    page = new_page(**PHONE)
    visit(page, LONG_PAGE)
    far = page.locator(".sir-explorer").last
    drawn = "f => f.checkVisibility({ contentVisibilityAuto: true })"
    assert not far.evaluate(drawn)
    page.emulate_media(media="print")
    assert far.locator(".sir-plot path").last.evaluate(drawn)
    page.emulate_media(media="screen")
    assert far.get_attribute("data-ready") is None

    start = far.evaluate(PICTURE)
    far.evaluate("f => { f.tabIndex = -1; f.focus({ preventScroll: true }) }")
    page.keyboard.press("Tab")
    expect(far.locator(".sir-control :is(input, select, button)").first).to_be_focused()
    expect(far).to_be_in_viewport()
    page.keyboard.press("ArrowRight")
    expect(far).to_have_attribute("data-ready", "")
    assert far.evaluate(PICTURE) != start


def test_a_move_made_before_unpacking_is_drawn(new_page):
    page = new_page(**PHONE)
    visit(page, LONG_PAGE)
    far = page.locator(".sir-explorer").last
    slider, start = far.locator("input").first, far.evaluate(PICTURE)
    assert far.get_attribute("data-ready") is None
    slider.evaluate("e => { e.value = e.max }")
    slider.dispatch_event("input")
    expect(far).to_have_attribute("data-ready", "")
    early = far.evaluate(PICTURE)
    assert early != start
    slider.press("Home")
    slider.press("End")
    assert far.evaluate(PICTURE) == early


@pytest.mark.parametrize("unpacked", [False, True])
def test_the_numbers_still_move_in_a_page_that_the_browser_translates(
    new_page, unpacked
):
    readouts = []
    for translated in False, True:
        page = new_page(**PHONE)
        visit(page, LONG_PAGE)
        far = page.locator(".sir-explorer").last
        if unpacked:
            reach(far)
        if translated:
            far.evaluate(TRANSLATE)
        reach(far).locator("input").first.press("End")
        readouts.append(far.evaluate(READOUTS))
    assert readouts[0] == readouts[1]


def test_a_damaged_explorer_stops_taking_moves(browser):
    with browser.new_page(**PHONE) as page:
        visit(page, LONG_PAGE)
        far = page.locator(".sir-explorer").last
        far.locator("script").evaluate("e => { e.textContent = 'AAAA' }")
        expect(far.locator("input").first).to_be_enabled()
        far.evaluate("f => f.scrollIntoView()")
        expect(far.locator("input").first).to_be_disabled(timeout=30_000)


def test_the_read_outs_and_the_curve_are_pythons(new_page):
    page = new_page()
    visit(page, "chapters/01-doubling-and-delay")
    figure = reach(page.locator(".sir-explorer", has_text="Duration d").first)
    contacts, duration = figure.locator("input").all()
    march = sirlib.load_data("chile_march_2020")[:"2020-03-29"]
    for i, j in [(4, 10), (17, 0), (41, 7)]:
        contacts.fill(str(i))
        duration.fill(str(j))
        beta, days = figure.locator(".sir-value").all_inner_texts()
        assert duration.get_attribute("aria-valuetext") == days == f"{10 + j} days"
        run = sirlib.delay_sir(
            beta=float(beta.removesuffix(" per day")),
            duration=10 + j,
            population=19e6,
            days=240,
            history=[0, *march.total],
            removed_history=[0, *(march.recovered + march.deaths)],
        )
        readouts = figure.locator("output b").all_inner_texts()
        assert readouts[:2] == [f"{run.I[59]:,.0f}", f"{run.peak:,.0f}"]
        curve = figure.locator(".sir-plot path").last.get_attribute("d")
        drawn = [(1 - int(y) / 2000) * 20e6 for y in re.findall(r" (\d+)", curve)]
        assert drawn == pytest.approx(run.I, abs=20e6 / 4000)


def test_the_front_pages_explorer_is_on_the_first_screen_and_follows_a_finger(new_page):
    page = new_page(**PHONE)
    visit(page, "book/index")
    expect(page.locator(".sir-explorer .sir-plot")).to_be_in_viewport(ratio=1)
    slider = page.locator(".sir-explorer[data-ready] input")
    expect(slider).to_be_in_viewport()
    before = page.locator("output").inner_text()
    slider.tap(position={"x": 3, "y": 15})
    assert page.locator("output").inner_text() != before


@pytest.mark.parametrize("motion", ["no-preference", "reduce"])
def test_play_runs_by_itself_unless_motion_is_reduced(new_page, motion):
    page = new_page(reduced_motion=motion)
    page.clock.install()
    visit(page, "chapters/05-simulations")
    figure = reach(page.locator(".sir-explorer:has([data-kind=play])").first)
    control = figure.locator("[data-kind=play]").first
    button, scrubber = control.locator("button"), control.locator("input")
    scrubber.fill("0")
    page.clock.run_for(1000)
    assert scrubber.input_value() == "0"
    button.click()
    after_click = int(scrubber.input_value())
    page.clock.run_for(500)
    if motion == "reduce":
        assert int(scrubber.input_value()) == after_click > 0
    else:
        assert int(scrubber.input_value()) > after_click
        page.clock.run_for(30_000)
        assert scrubber.input_value() == scrubber.get_attribute("max")
        expect(button).to_have_text("Play")
