import pytest

from engine.live.answer import FRONTIER
from engine.solving.control import Control
from engine.solving.search.driver import search
from engine.store.database import Database
from engine.store.shelf import THIS_COMPUTER, Shelf
from engine.store.work import Work
from tests.cases import two_suppliers


@pytest.fixture(scope="session")
def work():
    """A searched case, whose compromise costs 1,100."""
    case = two_suppliers(name="Shop", solver="highs")
    return Work(case, search(case, Control()), frozenset({FRONTIER}))


@pytest.fixture
def shelf(data_folder):
    return Shelf(Database(data_folder), THIS_COMPUTER)
