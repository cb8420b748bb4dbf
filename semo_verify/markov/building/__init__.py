"""From a setting to its smallest chain, if that is within reach."""
