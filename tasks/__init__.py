"""The steps of a review, table in and table out."""
