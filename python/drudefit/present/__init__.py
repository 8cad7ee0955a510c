"""A result for people and for keeping: the report, saved files and plots."""
