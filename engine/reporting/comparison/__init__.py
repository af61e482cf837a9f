"""The what-if results as tables, JSON and a workbook."""
