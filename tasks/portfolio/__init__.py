"""The types that the steps hand on: the register, the histories and the findings."""
