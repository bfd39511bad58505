"""A result for people: tables, diagrams, the HTML page and the exports."""
