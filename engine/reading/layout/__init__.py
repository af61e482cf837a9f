"""Where a table stands on its sheet, and what its headers and rows are."""
