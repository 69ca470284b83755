"""The Force classes, with units, types and documentation."""
