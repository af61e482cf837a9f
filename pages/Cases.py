"""Saved work: recent cases, and the earlier plans of the one that is open."""

from ui import cases, shell

cases.show(shell.open_page("Cases"))
