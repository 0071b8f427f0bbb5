"""Measured patterns: tables, and the vendor files that hold them."""
