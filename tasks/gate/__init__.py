"""The quality gate: which rows may be used, and whether the run may go on."""
