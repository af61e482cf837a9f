"""Saves the case that one tab has open, in the background, so that no redraw waits for the disk."""

import threading
from dataclasses import dataclass, replace
from weakref import WeakSet

from engine.jobs.process import unexpected
from engine.store.database import StoreError
from engine.store.encoding import UnreadableError
from engine.store.shelf import ChangedElsewhereError, Shelf, copy_name, new_link
from engine.store.work import Packer, Work, unpack

DELAY = 0.4
"""Seconds from a change to its save. By then the page is drawn, and a slider's next steps have joined it."""

_KEEPERS: "WeakSet[Keeper]" = WeakSet()
_KEEPERS_LOCK = threading.Lock()


@dataclass(frozen=True)
class _Save:
    work: Work
    is_change: bool
    note: str = ""


@dataclass(frozen=True)
class Fork:
    """This tab's work went to a copy called `name`, because another tab had changed the case at `link`."""

    link: str
    name: str


class Keeper:
    """With no shelf it saves nothing. Given `untouched` work, such as a sample, it saves only once that is changed.

    `trouble` says why the last save failed. What was not saved is tried again with the next save or `retry`.
    """

    def __init__(self, shelf: Shelf | None, untouched: Work | None = None) -> None:
        self.shelf = shelf
        self.link: str | None = None
        self.trouble = ""
        self.fork: Fork | None = None
        self._latest, self._revision = untouched, 0
        self._recovery = shelf.database.recovery if shelf else None
        self._waiting: list[_Save] = []
        self._packer = Packer()
        self._queueing, self._writing = threading.Lock(), threading.Lock()
        self._timer: threading.Timer | None = None
        with _KEEPERS_LOCK:
            _KEEPERS.add(self)

    @classmethod
    def open(cls, shelf: Shelf | None, link: str) -> "tuple[Keeper, Work, str]":
        """A saved case's keeper, its work, and a remark on anything that was left out. Raises StoreError."""
        if shelf is None:
            raise StoreError("Saving is turned off on this dashboard.")
        keeper = cls(shelf)
        keeper.link = link
        keeper._revision, keeper._latest, remark = keeper._read(None)
        keeper._recovery = shelf.database.recovery
        return keeper, keeper._latest, remark

    def earlier(self, version: int) -> tuple[Work, str]:
        """An earlier version of this case, and a remark on anything that was left out. Raises StoreError."""
        return self._read(version)[1:]

    @property
    def is_on(self) -> bool:
        return self.shelf is not None

    @property
    def is_saved(self) -> bool:
        return self.link is not None and not self._waiting

    def save(self, work: Work) -> None:
        """Returns at once, and does nothing if the work is as it was."""
        if self.shelf is None:
            return
        with self._queueing:
            before, self._latest = self._latest, work
            was_recovered = self._recovery is not self.shelf.database.recovery
            self._recovery = self.shelf.database.recovery
            if before is None or not work.has_inputs_of(before):
                self.link = self.link or new_link()
                self._queue(_Save(work, is_change=True))
            elif self.link and (was_recovered or work.findings is not before.findings or work.done != before.done):
                self._queue(_Save(work, is_change=False))

    def mark(self, note: str) -> None:
        """Keep the work as it stands among the earlier plans, under this note. To other tabs that is no change."""
        with self._queueing:
            if self.link and self._latest:
                self._queue(_Save(self._latest, is_change=False, note=note))

    def flush(self) -> None:
        """Write all that is waiting, now."""
        with self._writing:
            with self._queueing:
                saves, self._timer = list(self._waiting), None
            try:
                for save in saves:
                    self._write(save)
                    with self._queueing:
                        self._waiting = [each for each in self._waiting if each is not save]
            except Exception as error:  # Nobody is waiting on this thread to see it fail.
                self.trouble = str(error if isinstance(error, StoreError) else unexpected(error))
            else:
                self.trouble = ""

    def retry(self) -> None:
        """After trouble, try again in the background."""
        with self._queueing:
            if self.trouble:
                self._flush_soon()

    def abandon(self) -> None:
        """Save no more, as when the case is about to be deleted."""
        with self._writing, self._queueing:
            self.shelf, self._waiting = None, []

    def _queue(self, save: _Save) -> None:
        last = self._waiting[-1] if self._waiting else None
        if last and not last.note and last.work.case.tables is save.work.case.tables:
            self._waiting[-1] = replace(save, is_change=save.is_change or last.is_change)
        else:
            self._waiting.append(save)
        self._flush_soon()

    def _flush_soon(self) -> None:
        if self._timer is None:
            self._timer = threading.Timer(DELAY, self.flush)
            self._timer.daemon = False  # A server that is told to stop waits for it.
            self._timer.start()

    def _write(self, save: _Save) -> None:
        assert self.shelf and self.link
        snapshot = self._packer.pack(save.work, save.note)
        try:
            self._revision = self.shelf.write(self.link, self._revision, snapshot, save.is_change)
        except ChangedElsewhereError:
            link, name = new_link(), copy_name(snapshot.name)
            self._revision = self.shelf.write(link, 0, replace(snapshot, name=name))
            self.fork, self.link = Fork(self.link, name), link

    def _read(self, version: int | None) -> tuple[int, Work, str]:
        assert self.shelf and self.link
        flush_all(self.shelf, self.link)
        if (found := self.shelf.read(self.link, version)) is None:
            raise StoreError("It has been deleted, or was saved by someone else.")
        saved, parts = found
        try:
            with self._writing:
                return saved.revision, *unpack(saved.name, parts, self._packer)
        except UnreadableError as error:
            raise StoreError(f"It is damaged, or this release does not accept it. {error}") from error


def flush_all(shelf: Shelf, link: str | None = None) -> None:
    """Write what any tab has waiting for this shelf, or for one case on it, so that a reload finds the last change."""
    with _KEEPERS_LOCK:
        keepers = [keeper for keeper in _KEEPERS if keeper.shelf == shelf and link in (None, keeper.link)]
    for keeper in keepers:
        keeper.flush()
