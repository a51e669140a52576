"""The model's figures beside those that the BAV report prints."""
