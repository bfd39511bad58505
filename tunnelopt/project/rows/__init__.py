"""The records of each table as the model's rows."""
