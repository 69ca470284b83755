"""The interpreter, and its three drivers: to the first stage, a dry run, and a real run."""
