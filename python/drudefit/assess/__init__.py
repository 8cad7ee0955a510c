"""What to believe of a fit: its diagnosis and its uncertainty."""
