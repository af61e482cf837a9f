"""Long work in child processes, which can be watched and stopped, and which leave nothing behind."""
