"""Vendor file formats."""
