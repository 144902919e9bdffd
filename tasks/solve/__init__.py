"""Every model on every asset, and the recommendation. The work is done on batches of one class."""
