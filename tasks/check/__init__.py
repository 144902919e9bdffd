"""Test the fit against its own history and the owner's practice, and doubt what is doubtful."""
