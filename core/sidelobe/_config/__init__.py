"""The station file: parsing, its schema, and the stations that it describes."""
