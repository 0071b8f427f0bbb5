"""What a user asks of a scenario: a whole study, or one path."""
