"""The search behind the capital plan. `planner.py` states the problem."""
