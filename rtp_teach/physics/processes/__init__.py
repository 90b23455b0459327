"""The processes. A constraint is its weight H, and the rest follows from H (lesson 5)."""
