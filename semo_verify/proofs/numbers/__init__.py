"""Steps about numbers, written in sympy: their proofs and their counterexamples."""
