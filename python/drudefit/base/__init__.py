"""What every stage uses: units, checked arguments and arrays, safe writing."""
