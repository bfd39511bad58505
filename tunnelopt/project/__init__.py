"""Projects, plans and results, read and stored."""
