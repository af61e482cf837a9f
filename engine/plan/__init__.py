"""A plan, its books, and the audit that checks them without the model."""
