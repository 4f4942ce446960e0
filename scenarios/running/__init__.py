"""From a scenario to the inputs of one run."""
