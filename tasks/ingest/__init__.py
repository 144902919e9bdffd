"""From a user's files and queries to typed tables, with every row accounted for."""
