"""Force fields: from their parameters and rules to forces."""
