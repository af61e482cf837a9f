"""What passes between a worker and its parent, and how a worker's processes are ended."""

import logging
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any, Literal

from engine.problems import FreshplanError

Kind = Literal["task", "stop", "folder", "progress", "value", "error"]
_ATTEMPTS = 20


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
