"""Spills to surface water, judged by the framework of Rijkswaterstaat (2013)."""
