"""From tracks, switches and traffic to releases a year (BAV 2021, §4.2 and §7)."""
