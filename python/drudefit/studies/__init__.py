"""Many fits at once: range scans and batches."""
