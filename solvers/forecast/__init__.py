"""From a history of costs to a forecast. `cost_model` states the model."""
