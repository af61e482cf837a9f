"""Valid inequalities: rows that every plan meets, and that cut off solutions with fractional choices."""
