"""Write the workbooks in sample_data/ from their figures: python -m scripts.make_samples"""

from pathlib import Path

from engine.reporting.workbook import save
from scripts.sample_cases.dairy import dairy
from scripts.sample_cases.fish import fish, fish_as_published
from scripts.sample_cases.produce import produce
from scripts.sample_cases.sample import Sample
from scripts.sample_cases.shops import shops

FOLDER = Path(__file__).resolve().parents[1] / "sample_data"


def samples() -> dict[str, Sample]:
    """Every sample, by file name."""
    return {
        "fish.xlsx": fish(),
        "fish_paper.xlsx": fish_as_published(),
        "produce.xlsx": produce(),
        "dairy.xlsx": dairy(),
        "shops.xlsx": shops(),
    }


if __name__ == "__main__":
    for file_name, sample in samples().items():
        save(sample.workbook(), FOLDER / file_name)
