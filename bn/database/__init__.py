"""Reading a built database: its manifest, stored rows, SQL views and proof of integrity."""
