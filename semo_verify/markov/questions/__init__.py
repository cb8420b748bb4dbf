"""What users ask of a chain, and the answers as they get them."""
