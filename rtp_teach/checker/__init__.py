"""Decide whether two formulas are equal, by algebra and by numbers. It knows no physics."""
