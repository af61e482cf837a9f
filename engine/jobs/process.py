"""The parent's side of one worker process."""

import os
import shutil
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

from engine.jobs.channel import Channel, kill_family

_APART: dict[str, Any]
if sys.platform == "win32":
    _APART = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.BELOW_NORMAL_PRIORITY_CLASS}
else:
    _APART = {"process_group": 0}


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
