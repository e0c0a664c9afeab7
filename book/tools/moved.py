"""Keep released commands, such as `python -m book.tools.course`, working under their old names."""

from importlib.machinery import ModuleSpec
from importlib.util import spec_from_file_location
from pathlib import Path

MOVED = {
    "book.tools.costs": "stored/costs.py",
    "book.tools.course": "packs/__main__.py",
    "book.tools.cover": "stored/cover.py",
    "book.tools.outputs": "stored/outputs.py",
    "book.tools.repository": "pages/repository.py",
    "book.tools.reproduce": "stored/reproduce.py",
    "book.tools.runtime": "lite/runtime.py",
}


class MovedCommands:
    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if name not in MOVED:
            return None
        return spec_from_file_location(name, Path(__file__).parent / MOVED[name])
