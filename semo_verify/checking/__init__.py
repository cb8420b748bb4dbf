"""Claims, the searches and proofs that decide them, and checks of data."""
