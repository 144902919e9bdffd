"""Mathematics on arrays with a leading asset axis: one module a model. `docs/python.md` lists what is public."""
