"""From recommendations to a budget: the capital plan, scenarios, the fund, and what changed since the last run."""
