"""Sidelobe's built-in plugins. Reach them by name through the registry; nothing here is public."""
