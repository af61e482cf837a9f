"""What a search has found and proven, and the answer that this gives to any settings. Nothing here runs a solver."""
