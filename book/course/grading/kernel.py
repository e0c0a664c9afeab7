"""One hand-in's Jupyter kernel, which runs cells and answers questions within the limits."""

import ast
import contextlib
import json
import logging
import os
import queue
import subprocess
import threading
from pathlib import Path
from typing import Any, cast

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager

from . import ROOT
from .watchdog import FULL, TICK, Watchdog

START_LIMIT = 120
GRACE = 15  # ticks for which an interrupted kernel may go on
STOP = threading.Event()  # set when the lecturer interrupts
ONE_THREAD = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")
QUIET = logging.Logger("grader")
QUIET.addHandler(logging.NullHandler())


class Stopped(Exception):
    """The code passed a limit, or crashed. The message is fit for the feedback."""


class Kernel:
    def __init__(self, work: Path) -> None:
        self.work = work
        self.cleanup = contextlib.ExitStack()
        self.alive = False

    def start(self) -> None:
        for tries_left in (2, 1, 0):  # another program may take a port that the kernel was given
            try:
                return self.launch()
            except RuntimeError:
                self.close()
                if not tries_left:
                    raise

    def launch(self) -> None:
        if STOP.is_set():
            raise InterruptedError
        environment = {
            **os.environ,
            **dict.fromkeys(ONE_THREAD, "1"),
            **dict.fromkeys(("IPYTHONDIR", "TMPDIR", "TEMP", "TMP"), str(self.work)),
            "PYTHONPATH": str(ROOT),
            "PYTHONHASHSEED": "0",
            "PYTHONOPTIMIZE": "",  # or the tests' asserts would be skipped
            "PYTHONBREAKPOINT": "0",
            "PIP_NO_INDEX": "1",
            "MPLBACKEND": "agg",
        }
        # With no folders to search, the kernel is this very Python, whatever else is installed.
        specs = KernelSpecManager(kernel_dirs=[])
        self.manager = KernelManager(kernel_spec_manager=specs, log=QUIET)
        self.manager.start_kernel(
            extra_arguments=[
                "--IPKernelApp.capture_fd_output=False",
                "--HistoryManager.hist_file=:memory:",
            ],
            cwd=str(self.work),
            env=environment,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        self.cleanup.callback(self.manager.shutdown_kernel, now=True)
        self.watchdog = Watchdog(cast(Any, self.manager.provisioner).pid)
        self.cleanup.callback(self.watchdog.kill)
        self.client = self.manager.client()
        self.client.start_channels(hb=False)
        self.cleanup.callback(self.client.stop_channels)
        self.client.wait_for_ready(START_LIMIT)
        self.alive = True

    def run(self, cell: str, seconds: float) -> None:
        self.reply(self.client.execute(cell, allow_stdin=False, stop_on_error=False), seconds)

    def ask(self, expression: str, seconds: float = START_LIMIT) -> Any:
        """The value of an expression, which must be fit for JSON."""
        question = {"value": f"__import__('json').dumps({expression})"}
        request = self.client.execute("", silent=True, user_expressions=question, allow_stdin=False)
        answer = self.reply(request, seconds)["user_expressions"]["value"]
        if answer["status"] != "ok":
            raise RuntimeError(f"{answer['ename']}: {answer['evalue']}")
        return json.loads(ast.literal_eval(answer["data"]["text/plain"]))

    def reply(self, request: str, seconds: float) -> Any:
        """At a limit, interrupt as a student would, and end the kernel only if that fails."""
        self.watchdog.start()
        while (content := self.poll(request)) is None:
            if verdict := self.watchdog.verdict(seconds):
                self.manager.interrupt_kernel()
                if verdict == FULL or not any(self.poll(request) for _ in range(GRACE)):
                    self.close()
                raise Stopped(verdict)
        return content

    def poll(self, request: str) -> Any:
        if STOP.is_set():
            raise InterruptedError
        with contextlib.suppress(queue.Empty):
            message = self.client.get_shell_msg(timeout=TICK)
            if message["parent_header"].get("msg_id") == request:
                return message["content"]
        if not self.manager.is_alive():
            self.close()
            raise Stopped("crashed Python")
        return None

    def close(self) -> None:
        self.alive = False
        self.cleanup.close()
