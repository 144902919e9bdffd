"""Write a run's tables whole, and open them again."""
