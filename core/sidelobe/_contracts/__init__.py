"""The contracts that plugins fulfil, and the station that mounts a pattern."""
