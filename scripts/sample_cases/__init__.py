"""The figures of each sample, and what its About sheet says."""
