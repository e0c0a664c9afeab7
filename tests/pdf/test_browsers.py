"""Finding the browsers that print the PDF and run the tests."""

import pytest

from book.common import browsers


@pytest.mark.parametrize(
    "find, place",
    [
        (browsers.find_browser, "mac/Google Chrome.app/Contents/MacOS/Google Chrome"),
        (browsers.find_browser, "home/Applications/Chromium.app/Contents/MacOS/Chromium"),
        (browsers.find_browser, "PROGRAMFILES/Google/Chrome/Application/chrome.exe"),
        (browsers.find_browser, "LOCALAPPDATA/Google/Chrome/Application/chrome.exe"),
        (browsers.find_firefox, "mac/Firefox.app/Contents/MacOS/firefox"),
        (browsers.find_firefox, "PROGRAMFILES/Mozilla Firefox/firefox.exe"),
    ],
)
def test_a_browser_is_found_in_its_usual_place(bare_machine, find, place):
    assert find() is None
    program = bare_machine / place
    program.parent.mkdir(parents=True)
    program.touch()
    assert find() == str(program)
