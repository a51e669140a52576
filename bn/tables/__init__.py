"""From the workbooks and overlays to checked tables, and back to text."""
