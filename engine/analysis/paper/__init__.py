"""The published fish results, checked against the paper's own inputs and set beside ours."""
