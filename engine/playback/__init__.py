"""Replay: would this have made money? A stretch of real sales, played with several ways of ordering."""
