import numpy as np
import pytest
from playwright.sync_api import expect

PICTURE = "document.querySelector('#hero canvas').toDataURL()"
DOTS = """() => {
  const canvas = document.querySelector("#hero canvas");
  const { width, height } = canvas;
  const { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
  const line = (t) => Array.from({ length: width / 6 }, (_, i) =>
    data[4 * ((6 * t + 3) * width + 6 * i + 3) + 3] > 0 ? 1 : 0);
  return Array.from({ length: height / 6 }, (_, t) => line(t));
}"""


@pytest.fixture
def address(site):
    return f"{site}book/index.html"


def expect_motion(page):
    page.wait_for_function(f"before => {PICTURE} !== before", arg=page.evaluate(PICTURE))


def expect_rest(page):
    page.wait_for_timeout(300)
    before = page.evaluate(PICTURE)
    page.wait_for_timeout(500)
    assert page.evaluate(PICTURE) == before


def test_it_runs_and_can_be_paused(page, address):
    page.goto(address)
    expect(page.get_by_role("img", name="branching colonies")).to_be_in_viewport(ratio=0.9)
    expect_motion(page)
    page.get_by_role("button", name="Pause").press("Enter")
    expect_rest(page)
    page.get_by_role("button", name="Play").click()
    expect_motion(page)


def test_reduced_motion_gets_a_full_still_picture_and_play(page, address):
    page.emulate_media(reduced_motion="reduce")
    page.goto(address)
    expect_rest(page)
    assert np.any(page.evaluate(DOTS), axis=1).all()
    page.get_by_role("button", name="Play").click()
    expect_motion(page)


def test_it_rests_off_screen_and_in_a_hidden_tab(page, address):
    page.goto(address)
    page.evaluate("scrollTo({top: 1e6, behavior: 'instant'})")
    expect(page.locator("#hero canvas")).not_to_be_in_viewport()
    expect_rest(page)
    page.evaluate("scrollTo({top: 0, behavior: 'instant'})")
    expect_motion(page)
    hide = """value => {
      Object.defineProperty(document, "hidden", { value, configurable: true });
      document.dispatchEvent(new Event("visibilitychange"));
    }"""  # a headless browser never hides a tab itself
    page.evaluate(hide, True)
    expect_rest(page)
    page.evaluate(hide, False)
    expect_motion(page)


@pytest.mark.parametrize("percent", [0, 15])
def test_the_picture_follows_the_rule_in_its_caption(page, address, percent):
    page.emulate_media(reduced_motion="reduce")
    page.goto(address)
    page.get_by_label("Births that fail").fill(str(percent))
    dots = np.array(page.evaluate(DOTS))
    above, born = dots[:-1, :-2] + dots[:-1, 1:-1] + dots[:-1, 2:], dots[1:, 1:-1]
    assert not born[above > 1].any()
    assert born[above == 0].mean() < 0.01
    # Each visit has its own seed, so allow six standard errors.
    failures, chance = 1 - born[above == 1], percent / 100
    assert abs(failures.mean() - chance) <= 6 * np.sqrt(chance * (1 - chance) / failures.size)


def test_it_is_sharp_and_pauses_by_touch_on_a_phone(browser, address):
    screen = {"width": 375, "height": 700}
    with browser.new_context(viewport=screen, device_scale_factor=3, has_touch=True) as context:
        page = context.new_page()
        page.goto(address)
        canvas = page.locator("#hero canvas")
        width = canvas.bounding_box()["width"]
        assert width > 320 and canvas.evaluate("c => c.width") == pytest.approx(3 * width, abs=0.1)
        page.get_by_role("button", name="Pause").tap()
        expect_rest(page)


def test_without_javascript_a_still_image_shows(browser, address):
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto(address)
        image = page.get_by_role("img", name="branching colonies")
        expect(image).to_be_visible()
        assert image.evaluate("image => image.naturalWidth") > 1000
        expect(page.locator("#hero button")).to_be_hidden()
