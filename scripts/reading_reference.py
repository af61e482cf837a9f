"""Rewrite the last section of docs/reading.md from the reader's lists of other names.

Run: python -m scripts.reading_reference
"""

from pathlib import Path

from engine.case import schema
from engine.reading import synonyms
from scripts.markdown import markdown_table

PAGE = Path(__file__).resolve().parents[1] / "docs" / "reading.md"
_HEADING = "## Other names\n"


def _other_names() -> str:
    columns = list(synonyms.COLUMNS.items())
    for sheet, names in synonyms.ON_ONE_SHEET.items():
        columns += [(f"{name}, on {sheet}", others) for name, others in names.items() if sheet in schema.SHEETS]
    return "\n".join(
        [
            _HEADING,
            "Letter case, spacing, punctuation, a plural, US spelling and a unit in brackets never matter. A key's\n"
            f"header may end in {synonyms.KEY_ENDINGS}. For `low` you may write {synonyms.SIDES['low']},\n"
            f"and for `high` {synonyms.SIDES['high']}, before or after the name.\n",
            markdown_table(["Sheet", "Also read"], synonyms.SHEETS.items()),
            markdown_table(["Column", "Also read"], columns),
            markdown_table(["Setting", "Also read"], synonyms.SETTINGS.items()),
            markdown_table(["Choice", "Also read"], synonyms.CHOICES.items()),
        ]
    )


def reference() -> str:
    """The page as it stands, with that section made afresh."""
    return PAGE.read_text(encoding="utf-8").partition(_HEADING)[0] + _other_names()


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
