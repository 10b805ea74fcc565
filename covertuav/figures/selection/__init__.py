"""Which cells or points a figure shows, and what tells them apart."""
