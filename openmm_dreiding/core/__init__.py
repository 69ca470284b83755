"""What every other part shares: errors, text, units, boxes and the bond graph."""
