"""The compiled objective: what it takes, its coordinates, and the choice of instruction set."""
