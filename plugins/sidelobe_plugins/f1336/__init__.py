"""Recommendation ITU-R F.1336-5."""
