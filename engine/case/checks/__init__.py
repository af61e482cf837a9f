"""The checks that set one sheet beside another. They report, and change nothing."""
