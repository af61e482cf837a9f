"""The search for plans and for the proofs of how good they are."""
