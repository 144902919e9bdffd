"""Test the fit against its own history, and doubt what is doubtful."""
