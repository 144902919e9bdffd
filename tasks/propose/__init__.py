"""`econlife init --from`: a study file for the user's own exports."""
