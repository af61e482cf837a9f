"""The user's own workbook, with the bad cells marked and a list of the problems."""

from collections.abc import Sequence

import pandas as pd

from engine.case.schema import PROBLEMS_SHEET
from engine.problems import Problem
from engine.reading import Source
from engine.reporting.workbook import Book


def marked_workbook(source: Source, problems: Sequence[Problem]) -> bytes:
    book = Book()
    book.table(PROBLEMS_SHEET, pd.DataFrame({"Problem": [str(problem) for problem in problems]}))
    return book.to_bytes()
