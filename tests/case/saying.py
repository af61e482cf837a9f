"""What building a small case has to say."""

import pytest

from engine.problems import CaseError
from tests.cases import chain


def errors(settings=None, **sheets):
    with pytest.raises(CaseError) as caught:
        chain(settings, **sheets)
    return [problem.message for problem in caught.value.problems if problem.severity == "error"]


def warnings(case):
    return [problem.message for problem in case.warnings if problem.severity == "warning"]
