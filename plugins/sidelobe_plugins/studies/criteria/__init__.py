"""Protection criteria, and the verdict on them."""
