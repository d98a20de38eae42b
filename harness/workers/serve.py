"""The worker's side: start one driver, then answer calls until the parent goes."""

import os
import pickle
import queue
import signal
import sys
import threading
import time
from importlib import import_module
from typing import Any, BinaryIO

from harness.drivers import table
from harness.errors import HarnessError

_SECONDS_BETWEEN_REPORTS = 0.05


def main(name: str) -> None:
    # Drivers print to stdout, so the replies get a descriptor of their own.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(sys.stdin.buffer, requests), daemon=True).start()
    reported = 0.0

    def send(kind: str, value: object) -> None:
        replies.write(pickle.dumps((kind, value)))
        replies.flush()

    def progress(share: float) -> None:
        nonlocal reported
        if time.monotonic() - reported > _SECONDS_BETWEEN_REPORTS:
            reported = time.monotonic()
            send("progress", share)

    try:
        driver = table.start(name)
    except HarnessError as error:
        send("raise", error)
        return
    send("return", driver.info)
    while request := requests.get():
        folder, task, arguments = request
        module, function = task.split(":")
        try:
            os.chdir(folder)  # messages give paths as the parent would
            send("return", getattr(import_module(module), function)(driver, progress, *arguments))
        except HarnessError as error:
            send("raise", error)
        except Exception as error:
            if os.environ.get("GLSL_HARNESS_DEBUG"):
                raise
            send("raise", HarnessError(f"a fault in glsl-harness itself: {error!r}"))
    driver.close()
    os._exit(0)


def _listen(stream: BinaryIO, requests: "queue.SimpleQueue[Any]") -> None:
    """In a thread, so that a worker stuck in the driver still ends when its parent does."""
    try:
        while True:
            requests.put(pickle.load(stream))
    finally:
        if sys.platform != "win32":
            os.killpg(0, signal.SIGTERM)
        os._exit(1)
