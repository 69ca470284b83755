"""Other programs' formats and objects, each with its import beside its export."""
