"""Cases, edits and found plans, saved in SQLite as the user goes."""
