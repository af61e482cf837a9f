"""An answer that follows the manager's settings, kept up by background jobs."""
