"""Plans under uncertain ground: scenarios, their simulation, and what it shows."""
