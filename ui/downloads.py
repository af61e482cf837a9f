"""Keeps a download within reach for as long as a slow link may need.

Streamlit sweeps up after every redraw of any tab. The first sweep forgets a button that has been drawn anew, though the
browser may still be showing the old one. The second deletes a file that was made on a click, though the browser may not
yet have heard of it. Streamlit has no setting for either, so all that we use of its insides is in this module.
"""

import logging
import threading
import time

from streamlit import runtime
from streamlit.runtime.media_file_manager import MediaFileManager

GRACE = 120.0
"""Seconds that a button or a file is kept after the first sweep that would have touched it."""

_HOLDER = "freshplan downloads"
"""To Streamlit, this is one more session that uses them."""
_INSIDES = ("_lock", "_files_by_session_and_coord", "_file_metadata", "_deferred_callables")
_SWEEPING = threading.Lock()


def protect() -> None:
    """Have this server's sweeps wait out the grace. Calling it again changes nothing."""
    if runtime.exists():
        manager = runtime.get_instance().media_file_mgr
        with _SWEEPING:
            if not isinstance(manager.remove_orphaned_files, PatientSweep):
                manager.remove_orphaned_files = PatientSweep(manager)  # type: ignore[method-assign]


class PatientSweep:
    """Streamlit's own sweep, with whatever is within its grace marked as in use."""

    def __init__(self, manager: MediaFileManager) -> None:
        self._manager, self._sweep = manager, manager.remove_orphaned_files
        self._unused: dict[str, tuple[object, float]] = {}
        """Streamlit's entry and since when, by id. A file that is made again has its old id and a new entry."""
        self._is_known = all(hasattr(manager, name) for name in _INSIDES)
        if not self._is_known:
            logging.warning("With this version of Streamlit, downloads may fail on a slow link. Upgrade Freshplan.")

    def __call__(self) -> None:
        with _SWEEPING:
            if self._is_known:
                with self._manager._lock:
                    self._hold(time.monotonic())
            self._sweep()

    def _hold(self, now: float) -> None:
        sessions = self._manager._files_by_session_and_coord
        used = {id for session, ids in sessions.items() if session != _HOLDER for id in ids.values()}
        sessions[_HOLDER] = held = {id: id for id in used}  # A redraw may let go of these before the sweep.
        before, self._unused = self._unused, {}
        for id, entry in (*self._manager._file_metadata.items(), *self._manager._deferred_callables.items()):
            if id not in used:
                since = before[id][1] if id in before and before[id][0] is entry else now
                self._unused[id] = entry, since
                if now - since < GRACE:
                    held[id] = id
