"""A plan, the audit that every plan passes, and the views that explain it."""
