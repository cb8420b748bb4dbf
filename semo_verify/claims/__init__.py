"""From a test to a verdict: claims, evidence, witnesses, the ledger and the pytest plugin."""
