"""The rates of every combination, in forms that other programs read."""
