"""Reading and writing workbooks. A large one goes to a worker, so that nobody's page waits on it."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar, cast

from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from engine.case.case import Case
from engine.jobs.job import Job, Pool
from engine.live.tasks import unwatched

T = TypeVar("T")

_POOL = Pool(2)
"""Apart from the solvers' pool, so that an upload does not queue behind a search."""

_LARGE_BYTES, _LARGE_ROWS = 200_000, 10_000
"""Below these, the work takes less time than starting a worker."""


def is_large(subject: Case | Sequence[tuple[str, bytes]]) -> bool:
    if isinstance(subject, Case):
        return len(subject.network.outlets) > _LARGE_ROWS
    return sum(len(content) for _, content in subject) > _LARGE_BYTES


def forget(uploads: Sequence[UploadedFile]) -> None:
    """Streamlit would otherwise hold every upload in memory until the session ends."""
    if (context := get_script_run_ctx()) and (remove := getattr(context.uploaded_file_mgr, "remove_file", None)):
        for upload in uploads:
            remove(context.session_id, upload.file_id)


def convert(work: Callable[[], T], large: bool) -> T:
    """The value of `work()`, or the FreshplanError that it raises."""
    if not large:
        return work()
    job: Job[T] = Job(partial(unwatched, work), pool=_POOL)
    job.wait()
    _POOL.rest()
    if job.error:
        raise job.error
    return cast(T, job.value)
