"""From terms and theorems to text, to sympy and to the ledger."""
