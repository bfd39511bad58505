"""What every layer needs: limits, files, text, validation, and how chainages are written."""
