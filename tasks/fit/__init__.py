"""From the gated history to curves for each class, and each asset's own departure from them."""
