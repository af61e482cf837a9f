"""What passes between a worker and its parent, and how a worker's processes are ended."""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any, Literal

Kind = Literal["task", "stop", "folder", "progress", "value", "error"]


class Channel:
    """Pickled messages over a pair of pipes. Any thread may send."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._incoming, self._outgoing = incoming, outgoing
        self._sending = threading.Lock()

    def send(self, kind: Kind, content: object) -> None:
        """A message to a dead process is dropped: its death shows as the end of its own messages."""
        message = pickle.dumps((kind, content), pickle.HIGHEST_PROTOCOL)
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


def kill_family(pid: int) -> None:
    """End a worker and every process that it started."""
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/T", "/F", "/PID", str(pid)], capture_output=True)
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)
