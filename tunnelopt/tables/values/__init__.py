"""What one cell says: a number, a unit, a chainage or a date."""
