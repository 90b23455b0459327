"""The ways to draw paths. Each is handed numbers, as a `Trip`, and H if it follows the rates."""
