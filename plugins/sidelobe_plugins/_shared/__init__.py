"""What the built-in plugins have in common."""
