"""Files to cells with addresses, and cells to a checked case, with every problem collected."""
