"""The starter study, the synthetic fleet and the papers' worked examples."""
