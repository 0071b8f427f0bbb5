"""One link budget, over columns of emitters. Stations and populations only supply columns."""
