"""Parent selection for other libraries' algorithms, from an array of objective vectors."""
