"""From paths, folders, zips and uploads to sheets. A file is known by its content, whatever its extension."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from os import PathLike
from pathlib import Path, PurePosixPath

from engine.case.limits import MAX_FILES
from engine.case.problem_log import ProblemLog
from engine.case.spelling import quoted, trimmed
from engine.problems import CaseError, Place
from engine.reading.cells import CASE_LIMITS, Allowance, Limits, Refusal, Tab, TooLarge
from engine.reading.formats import xls
from engine.reading.formats.archive import DAMAGED, PROTECTED, Archive
from engine.reading.formats.delimited import (
    CODE_PAGES,
    NOT_A_SPREADSHEET,
    code_page,
    legacy_text,
    read_delimited,
    unicode_text,
)
from engine.reading.formats.ods import is_ods, read_ods
from engine.reading.formats.xlsb import is_xlsb, read_xlsb
from engine.reading.formats.xlsx import is_xlsx, read_xlsx

File = tuple[str, bytes]
Source = str | PathLike[str] | Sequence[str | PathLike[str] | File]
"""A file, folder or zip, or a list of paths and (file name, content) pairs."""

FILE_TYPES = ("xlsx", "xlsm", "xlsb", "xls", "ods", "csv", "tsv", "txt", "zip")
_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".ods")
_TEXTS = (".csv", ".tsv", ".txt")
_EXPORTS = {
    "numbers": "Apple Numbers files cannot be read. In Numbers, choose File > Export To > Excel, and use that file.",
    "gsheet": "This is only a link to a Google Sheet. There, choose File > Download > Microsoft Excel, and use that.",
}
"""Kinds of file that cannot be read, and how to get one that can."""
_LOCKS = ("~$", ".~lock.")
_ZIP = b"PK\x03\x04"


def stem(file: str) -> str:
    return PurePosixPath(file).stem


def load_files(source: Source, log: ProblemLog, limits: Limits = CASE_LIMITS) -> list[File]:
    """The content of every file in the source, each under a name of its own."""
    is_single = isinstance(source, str | PathLike) or (len(source) == 2 and isinstance(source[1], bytes))
    items: list[Path | File] = []
    for item in [source] if is_single else source:  # type: ignore[union-attr]
        if isinstance(item, str | PathLike):
            with refusing(str(item), log):
                items += _listed(Path(item), log)
        else:
            items.append((str(item[0]), bytes(item[1])))  # type: ignore[arg-type]
    files: dict[str, bytes] = {}
    room = limits.upload_mb * 1_000_000
    for entry in [entry for entry in items if not _name(entry).startswith((*_LOCKS, "._"))] or items:
        name = _name(entry)
        with refusing(name, log):
            if advice := _export_advice(name):
                raise Refusal(advice)
            if name.startswith(_LOCKS):
                raise Refusal("This is only the lock file of a workbook that is open. Choose the workbook itself.")
            _check_count(len(items))
            room -= entry.stat().st_size if isinstance(entry, Path) else len(entry[1])
            if room < 0:
                raise limits.passed(f"The {limits.noun} is larger than {limits.upload_mb} MB")
            label = f"{len(files) + 1}/{name}" if name in files else name
            files[label] = entry.read_bytes() if isinstance(entry, Path) else entry[1]
    return list(files.items())


def open_tabs(
    files: Sequence[File], wanted: Callable[[str, str], bool], log: ProblemLog, limits: Limits = CASE_LIMITS
) -> list[Tab]:
    """Every sheet of these files. `wanted` is asked, by file and sheet name, which to read in full."""
    opener = _Opener(wanted, log, Allowance(limits))
    for name, content in files:
        opener.open(name, content)
    opener.open_legacy_texts()
    return opener.tabs


@contextmanager
def refusing(file: str, log: ProblemLog) -> Iterator[None]:
    """Turn any failure to read a file into a problem. Past a limit, stop at once."""
    try:
        yield
    except Refusal as refusal:
        log.add("error", str(refusal), Place(file))
        if isinstance(refusal, TooLarge):
            log.raise_if_failed()
    except OSError as error:
        reason = f"This file cannot be opened: {error.strerror}. Check its name and folder."
        log.add("error", reason if error.filename else DAMAGED, Place(file))
    except (CaseError, ImportError, MemoryError):
        raise
    except Exception:  # The parsers of zip, XML and xls fail in too many ways to list.
        log.add("error", DAMAGED, Place(file))


def _check_count(count: int) -> None:
    if count > MAX_FILES:
        raise TooLarge(f"There are {count:,} files, and the limit is {MAX_FILES}. Keep only the files of one case.")


def _name(entry: Path | File) -> str:
    return trimmed(entry.name if isinstance(entry, Path) else entry[0])


def _is_system_file(name: str) -> bool:
    """Whether this is a lock file, or one that the system keeps beside the user's."""
    path = PurePosixPath(name)
    is_hidden = any(part.startswith((".", *_LOCKS, "__MACOSX")) for part in path.parts)
    return is_hidden or path.name.lower() in ("thumbs.db", "desktop.ini")


def _export_advice(name: str) -> str | None:
    return _EXPORTS.get(PurePosixPath(name).suffix[1:].lower())


def _listed(path: Path, log: ProblemLog) -> list[Path]:
    if not path.is_dir() or _export_advice(path.name):
        path.stat()
        return [path]
    entries = {entry.name: entry for entry in sorted(path.iterdir())}
    return [entries[name] for name in _spreadsheets(list(entries), log) if entries[name].is_file()]


def _spreadsheets(names: Sequence[str], log: ProblemLog) -> list[str]:
    """The entries of a folder or zip that may hold tables. Lock files and the system's own are passed over."""
    found = []
    for name in (name for name in names if not _is_system_file(name)):
        if PurePosixPath(name).suffix[1:].lower() in FILE_TYPES[:-1]:
            found.append(name)
        else:
            message = _export_advice(name) or "This is not a spreadsheet file, so it is not used."
            log.add("warning", message, Place(name), kind="other file")
    return found


class _Opener:
    def __init__(self, wanted: Callable[[str, str], bool], log: ProblemLog, allowance: Allowance) -> None:
        self.wanted, self.log, self.allowance = wanted, log, allowance
        self.tabs: list[Tab] = []
        self.legacy: list[File] = []

    def open(self, name: str, content: bytes, may_be_zip: bool = True) -> None:
        with refusing(name, self.log):
            if not content.strip() and not name.lower().endswith(_TEXTS):
                raise Refusal("This file is empty. Save it again, or choose another.")
            if content.startswith((_ZIP, b"PK\x05\x06")):
                self._open_archive(name, Archive(content, self.allowance), may_be_zip)
            elif content.startswith(xls.SIGNATURE):
                self.tabs += xls.read_xls(name, content, partial(self.wanted, name), self.allowance)
            elif not self.wanted(name, stem(name)):
                self._skim(name, content)
            elif (text := unicode_text(content)) is None:
                self.legacy.append((name, content))
            else:
                self.tabs.append(read_delimited(name, stem(name), text, self.allowance))

    def _skim(self, name: str, content: bytes) -> None:
        if not name.lower().endswith(_TEXTS):
            raise Refusal(DAMAGED if name.lower().endswith(_WORKBOOKS) else NOT_A_SPREADSHEET)
        self.tabs.append(Tab(name, stem(name), {1: {1: "…"}} if content.strip() else {}))

    def _open_archive(self, name: str, archive: Archive, may_be_zip: bool) -> None:
        if is_xlsb(archive):
            self.tabs += read_xlsb(name, archive, partial(self.wanted, name))
        elif is_xlsx(archive):
            self.tabs += read_xlsx(name, archive, partial(self.wanted, name))
        elif is_ods(archive):
            self.tabs += read_ods(name, archive, partial(self.wanted, name))
        elif any(part.endswith("Index/Document.iwa") for part in archive.parts):
            raise Refusal(_EXPORTS["numbers"])
        elif "encrypted-package" in archive:
            raise Refusal(PROTECTED)
        elif name.lower().endswith(_WORKBOOKS) or not may_be_zip:
            raise Refusal(DAMAGED)
        else:
            _check_count(len(archive.parts))
            for part in _spreadsheets(list(archive.parts), self.log):
                self.open(f"{name}/{trimmed(part)}", archive.read(part), may_be_zip=False)

    def open_legacy_texts(self) -> None:
        page = code_page([content for _, content in self.legacy]) if self.legacy else ""
        for name, content in self.legacy:
            with refusing(name, self.log):
                tab = read_delimited(name, stem(name), legacy_text(content, page), self.allowance)
                self.tabs.append(tab)
                cells = ((row, *cell) for row, line in tab.rows.items() for cell in line.items())
                for row, column, value in cells:
                    if isinstance(value, str) and not value.isascii():
                        message = (
                            f"This file is not in Unicode. It is read as {CODE_PAGES[page]} text, which gives "
                            f"{quoted(value)}. If that looks wrong, save it as 'CSV UTF-8'."
                        )
                        self.log.add("warning", message, tab.place(row, column))
                        break
