"""From a setting to runs: compiled engines, batches and their statistics."""
