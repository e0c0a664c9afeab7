import hashlib
import json

import numpy as np
import pytest
from matplotlib.colors import to_rgba_array
from playwright.sync_api import expect
from support.helpers import assert_frequencies

import scalib
from scalib.plots.style import COMPONENTS, PROBABILITY

PICTURES = "[...document.querySelectorAll('#playground canvas')].map(c => c.toDataURL())"
DIAGRAMS = """() => {
  const { parse, trace, average, cca } = playground;
  const state = parse(location.search);
  return [trace(state).run, average(state), cca(state)];
}"""
COLOURS = """(canvas, [down, across, within]) => {
  const { width, height } = canvas;
  const { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
  const pixel = (cell) => Math.floor(((cell + within) * width) / across);
  const at = (t, i) => 4 * (pixel(t) * width + pixel(i));
  return Array.from({ length: down }, (_, t) =>
    Array.from({ length: across }, (_, i) => [...data.slice(at(t, i), at(t, i) + 3)]));
}"""
MOSS = [0.9, 0.9, 0.9, 0.6, 0.9, 0.6, 0.6, 0]
NINE = [0.501, 0.502, 0.504, 0.508, 0.516, 0.532, 0.564, 0.628]
# Digests of the run, average and CCA that released links give. They must never change.
RELEASED = {
    "": "fc94a8dc26b9",
    "?seed=7": "30e65d29df11",
    "?steps=100": "299fe2f26629",
    "?cells=101": "79d2c17087fd",
    "?p=0.9,0.9,0.9,0.6,0.9,0.6,0.6,0": "1e173d97a177",
    "?p=1,0.1,1,0.9,1,0,0,0&cells=110100110&steps=60&seed=2": "bb3be1314beb",
    f"?p=.125,1e-3,1,0.5,0.333,0,0.75,0.02&cells={'10' * 50}1&seed=999999": "4c9c6be8f81a",
}


@pytest.fixture
def address(site):
    return f"{site}book/playground.html"


@pytest.fixture
def phone(browser):
    screen = {"width": 375, "height": 700}
    options = {"device_scale_factor": 3, "has_touch": True, "is_mobile": True}
    with browser.new_context(viewport=screen, **options) as context:
        yield context.new_page()


def settle(page):
    expect(page.locator("#pg-averages")).to_have_attribute("aria-busy", "false")


def pictures(page):
    settle(page)
    return page.evaluate(PICTURES)


def colours(page, name, shape, within=0.5):
    """The colour of each cell of a picture, at a point on the cell's diagonal."""
    return np.array(page.locator(f"#pg-{name}").evaluate(COLOURS, [*shape, within])) / 255


def bar(page, name):
    return page.get_by_role("slider", name=f"Probability of 1 after {name}")


def field(page, name):
    return page.get_by_role("textbox", name=f"Exact probability of 1 after {name}")


def point(locator, height):
    box = locator.bounding_box()
    return {"x": box["x"] + box["width"] / 2, "y": box["y"] + (1 - height) * box["height"]}


def swipe(page, start, end):
    session = page.context.new_cdp_session(page)
    for k, share in enumerate(np.linspace(0, 1, 8)):
        place = {axis: start[axis] + share * (end[axis] - start[axis]) for axis in "xy"}
        kind = "touchMove" if k else "touchStart"
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [place]})
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def rule_of(p):
    return scalib.Rule([[1 - x, x] for x in reversed(p)])


@pytest.mark.parametrize("query", RELEASED)
def test_a_released_link_gives_the_same_diagrams(page, address, query):
    page.goto(address + query)
    diagrams = page.evaluate(DIAGRAMS)
    assert hashlib.sha256(json.dumps(diagrams).encode()).hexdigest()[:12] == RELEASED[query]
    for name, diagram in zip(("sample", "average", "cca"), np.array(diagrams, dtype=float)):
        shown = colours(page, name, diagram.shape)
        assert np.allclose(shown, PROBABILITY(diagram)[..., :3], atol=0.01)
        box = page.locator(f"#pg-{name}").bounding_box()
        assert (box["height"] - 2) / (box["width"] - 2) == pytest.approx(np.divide(*diagram.shape))


def test_the_script_agrees_with_scalib(page, address):
    page.goto(address)
    rng = np.random.default_rng(0)
    tables = [rng.integers(d + 1, size=8) / d for d in (1, 2, 3, 10, 100) for _ in range(10)]
    for p in [*tables, *rng.random((10, 8)), np.array([1, 1e-9, 1, 1 - 1e-9, 1, 0, 0, 0])]:
        state = {"p": p.tolist(), "cells": rng.integers(2, size=11).tolist(), "steps": 15}
        image, parts = page.evaluate("s => [playground.cca(s), playground.decompose(s)]", state)
        assert np.allclose(image, scalib.cca(rule_of(p), state["cells"], 15)[..., 1], atol=1e-10)
        expected = scalib.decompose(rule_of(p))
        assert [part["number"] for part in parts] == [rule.number for rule in expected.rules]
        assert [part["weight"] for part in parts] == pytest.approx(expected.weights, abs=1e-13)


def test_the_average_agrees_with_the_exact_chain(page, address):
    page.goto(address)
    state = {
        "p": [1, 0.1, 1, 0.9, 1, 0, 0, 0],
        "cells": [1, 1, 0, 1, 0, 0, 1],
        "steps": 20,
        "seed": 3,
    }
    truth = scalib.exact_marginals(rule_of(state["p"]), state["cells"], 20)[..., 1]
    assert_frequencies(np.array(page.evaluate("s => playground.average(s)", state)), truth, 1000)


def test_every_control_works_and_the_address_restores_it(page, address):
    page.goto(address)
    for action in [
        lambda: page.get_by_label("Preset").select_option("Density classifier C3"),
        lambda: page.get_by_label("cell 3", exact=True).press("Space"),
        lambda: field(page, "001").fill("0.35"),
        lambda: page.get_by_label("Steps", exact=True).press("ArrowLeft"),
        lambda: page.get_by_label("Cells", exact=True).press("ArrowLeft"),
        *(
            page.get_by_role("button", name=n).click
            for n in ("Clear", "One cell", "Random", "another")
        ),
        page.get_by_label("Colour by component").check,
    ]:
        before = pictures(page)
        action()
        assert pictures(page) != before
    shown, table = pictures(page), page.locator("#pg-parts").inner_text()
    page.goto(page.evaluate("location.href"))
    assert pictures(page) == shown and page.locator("#pg-parts").inner_text() == table


def test_a_shared_link_shows_its_rule(page, address):
    page.goto(address + "?p=1,0.1,1,0.9,1,0,0,0&cells=110100110&steps=60&seed=2")
    expect(page.locator("#pg-parts tr")).to_have_text(["ECA 184101110000.9", "ECA 232111010000.1"])
    expect(page.locator("#pg-cells input:checked")).to_have_count(5)


@pytest.mark.parametrize(
    "query",
    [
        "p=1,2",
        "p=0,0,0,0,0,0,0,2",
        "p=,,,,,,,",
        "cells=<b>",
        "cells=" + "1" * 500,
        "steps=1e9",
        "seed=%",
        "colour=red",
    ],
)
def test_a_malformed_link_gets_a_message_and_the_default(page, address, query):
    page.goto(address)
    default = pictures(page)
    page.goto(f"{address}?{query}")
    expect(page.locator("#pg-message")).to_contain_text(f"{query.split('=')[0]} must be")
    assert pictures(page) == default


def test_a_bad_probability_is_pointed_out(page, address):
    page.goto(address)
    field(page, "110").fill("7")
    expect(page.locator("#pg-complaint")).to_contain_text("110 must be from 0 to 1")
    bar(page, "110").press("ArrowUp")
    expect(field(page, "110")).to_have_value("0.21")
    expect(page.locator("#pg-complaint")).to_be_empty()


@pytest.mark.parametrize("p", [MOSS, NINE, [1, 0.2, 0.2, 0.9, 0.2, 0.9, 0.9, 0]])
def test_the_picks_agree_with_the_run_and_follow_the_weights(page, address, p):
    page.goto(address)
    state = {"p": p, "cells": [0, 1, 1, 0, 0] * 20, "steps": 400, "seed": 4}
    traced = page.evaluate("s => playground.trace(s)", state)
    run, picks = np.array(traced["run"]), np.array(traced["picks"][1:])
    parts = scalib.decompose(rule_of(p))
    tiles = (4 * np.roll(run, 1, axis=1) + 2 * run + np.roll(run, -1, axis=1))[:-1]
    numbers = np.array([rule.number for rule in parts.rules])
    assert np.array_equal(numbers[picks] >> tiles & 1, run[1:])
    for chosen in [picks.ravel(), *(picks[tiles == tile] for tile in range(8))]:
        counts = np.bincount(chosen, minlength=len(numbers))
        assert_frequencies(counts / chosen.size, parts.weights, chosen.size)


def test_colouring_tints_the_same_run_and_gives_a_key(page, address):
    page.goto(f"{address}?p={','.join(map(str, NINE))}&cells={'01' * 10}&steps=15")
    traced = page.evaluate("playground.trace(playground.parse(location.search))")
    run, plain = np.array(traced["run"]), pictures(page)
    page.get_by_label("Colour by component").check()
    assert pictures(page)[1:] == plain[1:]
    navy = np.isclose(colours(page, "sample", run.shape), PROBABILITY(1.0)[:3]).all(axis=-1)
    assert np.array_equal(navy, run)
    corners = colours(page, "sample", run.shape, within=0.12)[1:]
    tints = to_rgba_array(COMPONENTS)[traced["picks"][1:], :3]
    paler = np.where(run[1:, :, None], tints, 0.6 + 0.4 * tints)
    assert np.allclose(corners, paler, atol=1 / 255)
    expect(page.locator("#pg-key .pg-swatch:visible")).to_have_count(9)


@pytest.mark.parametrize(
    "text, value",
    [("0,1", "0.1"), ("1%", "0.01"), (" 50 %", "0.5"), ("1/2", "0.2"), ("1.5", "0.2")],
)
def test_a_typed_value_is_read_rightly_or_not_at_all(page, address, text, value):
    page.goto(address)
    field(page, "110").select_text()
    field(page, "110").press_sequentially(text)
    expect(page.get_by_role("slider", name="after 110")).to_have_attribute("aria-valuenow", value)
    assert bool(page.locator("#pg-complaint").inner_text()) == (value == "0.2")


def test_a_single_cell_stays_in_the_middle_of_a_resized_ring(page, address):
    page.goto(address)
    page.get_by_label("Cells", exact=True).fill("11")
    expect(page.get_by_label("cell 5", exact=True)).to_be_checked()
    expect(page.locator("#pg-count")).to_have_text("1 of 11 dark")


def test_a_ring_survives_being_made_shorter_and_longer_again(page, address):
    page.goto(f"{address}?cells=110010111")
    size = page.get_by_label("Cells", exact=True)
    for length in ("3", "11", "9"):
        size.fill(length)
    page.wait_for_url("**/*cells=110010111&*")
    size.fill("5")
    page.get_by_label("cell 2", exact=True).check()
    size.fill("7")
    page.wait_for_url("**/*cells=1110100&*")


def test_the_moss_preset(page, address):
    page.goto(address)
    page.get_by_label("Preset").select_option("Moss")
    for name in (f"{k:03b}" for k in range(8)):
        expect(field(page, name)).to_have_value(["0", "0.6", "0.9", "0.9"][name.count("1")])


def test_a_bar_works_by_mouse_and_keyboard_and_keeps_a_typed_value(page, address):
    page.goto(address)
    slider = bar(page, "101")
    page.mouse.move(**point(slider, 0.2))
    page.mouse.down()
    for height, value in [(1.3, "1"), (0.75, "0.75")]:
        page.mouse.move(**point(slider, height), steps=3)
        expect(field(page, "101")).to_have_value(value)
    page.mouse.up()
    page.mouse.move(**point(slider, 0.1))
    for key, value in [("ArrowUp", "0.76"), ("PageDown", "0.66"), ("Home", "0"), ("End", "1")]:
        page.keyboard.press(key)
        expect(slider).to_have_attribute("aria-valuenow", value)
    field(page, "101").fill("0.12345")
    expect(slider).to_have_attribute("aria-valuenow", "0.12345")
    settle(page)
    assert "p=1,0.2,0.12345,0.9," in page.evaluate("location.href")


def test_a_bar_works_by_touch_without_scrolling_the_page(phone, address):
    phone.goto(address)
    slider = bar(phone, "110")
    swipe(phone, point(slider, 0.2), point(slider, 0.8))
    expect(field(phone, "110")).to_have_value("0.8")
    assert phone.evaluate("scrollY") == 0


def test_a_run_can_be_played_paused_and_stepped(page, address):
    page.clock.install()
    page.goto(address + "?steps=12")
    page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 60)
    whole, now = colours(page, "sample", (13, 51)), page.locator("#pg-now")

    def press(name, step, wait=0):
        page.get_by_role("button", name=name, exact=True).press("Enter")
        page.clock.run_for(wait)
        expect(now).to_have_text(f"Step {step} of 12")
        same = (colours(page, "sample", (13, 51)) == whole).all(axis=(1, 2))
        assert same.tolist() == [t <= step for t in range(13)]

    press("Step back", 11)
    press("To the start", 0)
    press("Step back", 0)
    press("Step forwards", 1)
    press("Play", 4, wait=450)
    press("Pause", 4, wait=1000)
    press("Play", 12, wait=5000)
    press("Play", 0)


def test_the_bars_and_the_run_are_in_view_together(page, address):
    page.set_viewport_size({"width": 1280, "height": 800})
    page.goto(address)
    for name in ("table", "sample"):
        expect(page.locator(f"#pg-{name}")).to_be_in_viewport(ratio=1)


@pytest.mark.parametrize("size", [3, 51, 101])
def test_the_ring_stays_on_one_line_and_usable(page, phone, address, size):
    for screen in (page, phone):
        screen.goto(f"{address}?cells={'0' * size}")
        boxes = screen.locator("#pg-cells input")
        assert len(set(boxes.evaluate_all("all => all.map(b => b.offsetTop)"))) == 1
    assert phone.evaluate("document.documentElement.scrollWidth") <= 375
    assert boxes.first.bounding_box()["width"] >= 24
    for box in (boxes.first, boxes.last):
        box.tap()
    settle(phone)
    assert f"cells=1{'0' * (size - 2)}1&" in phone.evaluate("location.href")


def test_the_ring_scrolls_by_touch(phone, address):
    phone.goto(address)
    ring = phone.locator("#pg-cells")
    ring.scroll_into_view_if_needed()
    start, before = point(ring, 0.7), ring.evaluate("ring => ring.scrollLeft")
    swipe(phone, start, start | {"x": 30})
    phone.wait_for_function(f"document.getElementById('pg-cells').scrollLeft > {before + 50}")
    expect(ring.locator("input:checked")).to_have_count(1)


def test_the_ring_is_one_tab_stop_and_the_arrows_go_round_it(page, address):
    page.goto(address + "?cells=00000")
    field(page, "000").focus()
    for key in ("Tab", "Space", "Home", "ArrowLeft", "Space", "Tab"):
        page.keyboard.press(key)
    expect(page.get_by_role("button", name="One cell")).to_be_focused()
    settle(page)
    assert "cells=00101&" in page.evaluate("location.href")
