from types import SimpleNamespace

import pytest
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.media_file_storage import MediaFileStorageError
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage

from ui import downloads


def test_a_button_and_its_file_outlast_any_number_of_sweeps_but_not_their_grace(monkeypatch):
    storage, clock = MemoryMediaFileStorage("/media"), SimpleNamespace(monotonic=lambda: 0.0)
    manager = MediaFileManager(storage)
    sweep = downloads.PatientSweep(manager)
    monkeypatch.setattr(downloads, "time", clock)

    def sweep_at(graces):
        clock.monotonic = lambda: graces * downloads.GRACE
        for _ in range(5):
            sweep()

    button = manager.add_deferred(lambda: b"plan", "text/csv", "1", "plan.csv")
    sweep_at(0)
    manager.clear_session_refs()
    sweep_at(10)
    file = manager.execute_deferred(button).removeprefix("/media/")
    sweep_at(10)
    sweep_at(10.9)
    assert storage.get_file(file).content == b"plan"

    manager.execute_deferred(button)
    sweep_at(11.5)
    assert storage.get_file(file).content == b"plan"
    with pytest.raises(MediaFileStorageError):
        manager.execute_deferred(button)
    sweep_at(13)
    with pytest.raises(MediaFileStorageError):
        storage.get_file(file)


def test_another_streamlit_still_sweeps_and_the_log_says_what_is_missing(caplog):
    swept = []
    downloads.PatientSweep(SimpleNamespace(remove_orphaned_files=lambda: swept.append(True)))()
    assert swept
    assert "slow link" in caplog.text
