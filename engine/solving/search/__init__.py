"""What decides which heuristic or bound gets the next turn, and when to stop."""
