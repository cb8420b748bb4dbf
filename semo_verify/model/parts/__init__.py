"""The parts of an algorithm: measures, selectors, mating, mutation and survival."""
