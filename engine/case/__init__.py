"""The schema, declared once, and the checked, frozen case that follows it."""
