"""Enumerates every combination of the inputs and writes the database."""
