"""The tooling, with a folder for each thing that it makes."""

import sys

from book.tools.moved import MovedCommands

sys.meta_path.append(MovedCommands())
