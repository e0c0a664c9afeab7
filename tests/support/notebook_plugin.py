"""Lets workers share the notebooks. pyproject.toml loads this, whichever paths are named."""

import os
import tempfile
import uuid

import nbval.kernel
import pytest
from jupyter_client import KernelManager

from book.common import notebooks

notebooks.let_kernels_show_figures()


def kernel_without_ports(**options):
    """A starting kernel can lose its TCP port to another worker's browser, and then it hangs."""
    name = os.path.join(tempfile.gettempdir(), f"kernel-{uuid.uuid4().hex[:12]}")
    return KernelManager(transport="ipc", ip=name, **options)


if os.name == "posix":
    nbval.kernel.KernelManager = kernel_without_ports


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keep each notebook's cells on one worker, where they share a kernel."""
    for item in items:
        if item.path.suffix == ".ipynb":
            item.add_marker(pytest.mark.xdist_group(item.path.stem))
