"""Finding the browsers that print the PDF and run the browser tests."""

import os
import shutil
from collections.abc import Iterable
from pathlib import Path

BROWSERS = ("chromium", "google-chrome", "chromium-browser")
NO_BROWSER = "no browser found: install Chromium or Chrome, or set SCA_BROWSER to its path"
MAC_APPLICATIONS = Path("/Applications")
WINDOWS_FOLDERS = ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA")


def _on_mac(app: str, program: str) -> list[Path]:
    folders = MAC_APPLICATIONS, Path.home() / "Applications"
    return [folder / f"{app}.app/Contents/MacOS" / program for folder in folders]


def _on_windows(program: str) -> list[Path]:
    return [Path(os.environ[name], program) for name in WINDOWS_FOLDERS if name in os.environ]


def _first(commands: Iterable[str], places: Iterable[Path]) -> str | None:
    """The first command that is on the `PATH`, or else the first of the files that exists."""
    for command in commands:
        if path := shutil.which(command):
            return path
    for place in places:
        if place.is_file():
            return str(place)
    return None


def find_browser() -> str | None:
    """The path in `SCA_BROWSER`, or else that of an installed Chromium or Chrome."""
    places = [
        *_on_mac("Google Chrome", "Google Chrome"),
        *_on_mac("Chromium", "Chromium"),
        *_on_windows("Google/Chrome/Application/chrome.exe"),
        *_on_windows("Chromium/Application/chrome.exe"),
    ]
    return os.environ.get("SCA_BROWSER") or _first(BROWSERS, places)


def find_firefox() -> str | None:
    """The path in `SCA_FIREFOX`, or else that of an installed Firefox."""
    places = [*_on_mac("Firefox", "firefox"), *_on_windows("Mozilla Firefox/firefox.exe")]
    return os.environ.get("SCA_FIREFOX") or _first(("firefox-esr", "firefox"), places)
