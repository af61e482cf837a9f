"""Ways to find and improve plans. They prove nothing, and every plan of theirs is audited."""
