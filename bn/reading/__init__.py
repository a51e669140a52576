"""Reading what people type and save: labels, numbers, sheets, CSV files and whole tables."""
