"""From recommendations to a budget: the capital plan, scenarios, and what changed since the last run."""
