"""The search for a proof of an identity or an inequality. It can only call rules."""
