"""What all HTML reports and charts share: one look, and no outside resource."""
