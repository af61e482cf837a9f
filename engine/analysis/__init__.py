"""Questions around a plan: why none exists, what if the data change, and whether it survives demand."""
