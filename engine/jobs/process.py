"""A worker process as its parent sees it, the messages between the two, and how it is ended."""

import logging
import os
import pickle
import shutil
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, Literal

from engine.problems import FreshplanError

Kind = Literal["task", "stop", "folder", "progress", "value", "error"]
_ATTEMPTS = 20
_APART: dict[str, Any]
if sys.platform == "win32":
    _APART = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.BELOW_NORMAL_PRIORITY_CLASS}
else:
    _APART = {"process_group": 0}


class Channel:
    """Pickled messages over a pair of pipes. Any thread may send."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._incoming, self._outgoing = incoming, outgoing
        self._sending = threading.Lock()

    def send(self, kind: Kind, content: object) -> None:
        """A message to a dead process is dropped: its death shows as the end of its own messages."""
        message = pickled((kind, content))
        with self._sending, suppress(OSError, ValueError):
            self._outgoing.write(message)
            self._outgoing.flush()

    def __iter__(self) -> Iterator[tuple[Kind, Any]]:
        """Messages as they come, until the other side is gone."""
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                yield pickle.load(self._incoming)

    def close(self) -> None:
        for pipe in (self._outgoing, self._incoming):
            with suppress(OSError):
                pipe.close()


def pickled(content: object) -> bytes:
    """Another thread that fills a `cached_property` meanwhile spoils a pickling. Each is filled once, so try again."""
    for _ in range(_ATTEMPTS - 1):
        with suppress(RuntimeError):
            return pickle.dumps(content, pickle.HIGHEST_PROTOCOL)
    return pickle.dumps(content, pickle.HIGHEST_PROTOCOL)


def unexpected(error: Exception) -> FreshplanError:
    """Log a fault in Freshplan itself, and word it for the user."""
    logging.error("A background task failed", exc_info=error)
    return FreshplanError(f"Freshplan met a fault of its own ({type(error).__name__}). The details are in its log.")


def kill_family(pid: int) -> None:
    """End a worker and every process that it started."""
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/T", "/F", "/PID", str(pid)], capture_output=True)
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)


class WorkerProcess:
    """A worker that leads its own process group, and imports whatever its parent can."""

    def __init__(self) -> None:
        paths = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "engine.jobs.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": paths},
            **_APART,
        )
        assert self._process.stdout and self._process.stdin
        self.channel = Channel(self._process.stdout, self._process.stdin)
        self.folder: str | None = None
        """Where the latest task kept its temporary files."""
        self._killed = False
        self._reaper = threading.Thread(target=self._reap, daemon=True)
        self._reaper.start()

    @property
    def is_alive(self) -> bool:
        return not self._killed and self._process.poll() is None

    def kill(self) -> None:
        if self.is_alive:
            self._killed = True
            kill_family(self._process.pid)

    def close(self) -> None:
        """End the worker, and remove what it could not."""
        self.kill()
        self._reaper.join()
        self.channel.close()
        if self.folder:
            shutil.rmtree(self.folder, ignore_errors=True)

    def _reap(self) -> None:
        """A worker that is killed from outside leaves its solver running."""
        self._process.wait()
        if sys.platform != "win32":
            kill_family(self._process.pid)
