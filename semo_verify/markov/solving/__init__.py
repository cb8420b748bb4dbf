"""From a chain to the moments of its time, in fractions or in floats with an error bound."""
