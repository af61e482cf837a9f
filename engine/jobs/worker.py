"""The child's side: `python -m engine.jobs.worker` runs the tasks it is sent, for as long as its parent lives."""

import os
import pickle
import queue
import shutil
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from engine.jobs.process import Channel, kill_family, unexpected
from engine.problems import FreshplanError, hide_python_warnings
from engine.solving.control import Control

_LAST_WORDS = 0.5
"""Seconds that a task has to end its own solver once the parent is gone."""

_NICENESS = 5
"""Whatever is being solved, the process that draws the page comes first."""


class _Worker:
    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._tasks: queue.SimpleQueue[tuple[bytes, threading.Event]] = queue.SimpleQueue()
        self._working = threading.Lock()
        self._folder: str | None = None

    def listen(self) -> None:
        """However the parent ends, even by a kill, its pipe closes. Then everything here ends too."""
        stop = threading.Event()
        for kind, content in self._channel:
            if kind == "task":
                stop = threading.Event()
                self._tasks.put((content, stop))
            else:
                stop.set()
        stop.set()
        self._working.acquire(timeout=_LAST_WORDS)
        self._remove_folder()
        kill_family(os.getpid())
        os._exit(1)

    def work(self) -> None:
        while True:
            self._run(*self._tasks.get())

    def _run(self, task: bytes, stop: threading.Event) -> None:
        control = Control(on_progress=lambda progress: self._channel.send("progress", progress), stop=stop)
        try:
            with self._working, self._own_folder():
                value = pickle.loads(task)(control=control)
            self._channel.send("value", value)
        except FreshplanError as error:
            self._channel.send("error", error)
        except MemoryError:
            self._channel.send("error", FreshplanError("The machine ran out of memory. Try a smaller case."))
        except Exception as error:
            self._channel.send("error", unexpected(error))

    @contextmanager
    def _own_folder(self) -> Iterator[None]:
        """Gather a task's temporary files in one folder, which whichever side survives can remove.

        Where no folder can be made the task still runs, since only some solvers need one.
        """
        with suppress(OSError):
            home = tempfile.gettempdir()
            self._folder = tempfile.mkdtemp(prefix="freshplan-")
            self._channel.send("folder", self._folder)
            tempfile.tempdir = os.environ["TMPDIR"] = self._folder
        try:
            yield
        finally:
            if self._folder:
                tempfile.tempdir = os.environ["TMPDIR"] = home
            self._remove_folder()

    def _remove_folder(self) -> None:
        folder, self._folder = self._folder, None
        if folder:
            shutil.rmtree(folder, ignore_errors=True)


def _take_over_pipes() -> Channel:
    """Keep the pipes for messages alone, so that what a solver reads or prints cannot corrupt them."""
    channel = Channel(os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"))
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    os.dup2(nothing, 1)
    return channel


def main() -> None:
    hide_python_warnings()
    if sys.platform != "win32":
        os.nice(_NICENESS)
    worker = _Worker(_take_over_pipes())
    threading.Thread(target=worker.listen, daemon=True).start()
    worker.work()


if __name__ == "__main__":
    main()
