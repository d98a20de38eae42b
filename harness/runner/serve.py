"""The worker's side: start one driver, then answer calls until the parent goes."""

import gc
import os
import pickle
import queue
import sys
import threading
import time
from contextlib import suppress
from importlib import import_module
from typing import Any, BinaryIO

from ..base.errors import HarnessError
from ..drivers import table

_SECONDS_BETWEEN_REPORTS = 0.05


def main(name: str, scratch: str) -> None:
    # Start-up makes many objects and no garbage, so the collector waits until work begins.
    gc.disable()
    # Drivers print to stdout, so the replies get a descriptor of their own.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    # On Windows, loading numpy can hang while another thread waits on the standard input's pipe.
    import_module("numpy")
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    listener = threading.Thread(target=_listen, args=(sys.stdin.buffer, requests, scratch))
    listener.daemon = True
    listener.start()
    reported = 0.0

    def send(kind: str, value: object) -> None:
        with suppress(BrokenPipeError):  # the parent has gone, which the listener deals with
            replies.write(pickle.dumps((kind, value)))
            replies.flush()

    def progress(share: float) -> None:
        nonlocal reported
        _collect_from_now_on()
        if time.monotonic() - reported > _SECONDS_BETWEEN_REPORTS:
            reported = time.monotonic()
            send("progress", share)

    # A driver starts in C, without the interpreter's lock, so another core can import meanwhile.
    importer = threading.Thread(target=_import_checking, daemon=True)
    importer.start()
    try:
        driver = table.start(name)
    except HarnessError as error:
        send("raise", error)
        listener.join()  # the parent ends this process, and whatever it has started
    send("return", driver.info)
    importer.join()
    while True:
        folder, module, function, arguments = requests.get()
        try:
            os.chdir(folder)  # messages give paths as the parent would
            send("return", getattr(import_module(module), function)(driver, progress, *arguments))
        except HarnessError as error:
            send("raise", error)
        except Exception as error:
            import traceback

            debug = os.environ.get("GLSL_HARNESS_DEBUG")
            detail = traceback.format_exc() if debug else repr(error)
            send("raise", HarnessError(f"a fault in glsl-harness itself: {detail}"))
        _collect_from_now_on()


def _import_checking() -> None:
    with suppress(Exception):  # the task that needs it imports it again, and reports the fault
        import_module(".outcome", __package__)


def _collect_from_now_on() -> None:
    if not gc.isenabled():
        gc.freeze()
        gc.enable()


def _listen(stream: BinaryIO, requests: "queue.SimpleQueue[Any]", scratch: str) -> None:
    """In a thread, so that a worker stuck in the driver still ends when its parent does."""
    try:
        while True:
            requests.put(pickle.load(stream))
    finally:
        if scratch:
            from .children import end_children

            end_children(os.getpid(), scratch)
        os._exit(1)
