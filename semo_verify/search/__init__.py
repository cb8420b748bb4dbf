"""Looking for counterexamples among populations: all that can give `holds`."""
