"""All that can give `proved`. Only `kernel` must be right for that."""
