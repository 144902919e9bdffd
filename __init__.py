"""Equipment replacement reviews for a whole portfolio."""
