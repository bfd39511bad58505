"""Where in a grid the table lies: its header, its blocks and its rows."""
