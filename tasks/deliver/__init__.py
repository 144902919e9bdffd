"""Send a published run to the user's database, whole or not at all."""
