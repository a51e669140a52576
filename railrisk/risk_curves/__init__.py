"""From releases a year to individual risk, societal risk and the verdict."""
