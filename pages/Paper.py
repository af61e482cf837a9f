"""The published fish results beside ours. This page is the same whichever case is open."""

from ui import paper, shell

shell.open_page("Paper")
paper.show()
