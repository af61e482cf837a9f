"""One parser for each kind of file. Each gives sheets of cells that keep their addresses."""
