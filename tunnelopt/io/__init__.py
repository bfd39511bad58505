"""Project files and tables in; results out."""
