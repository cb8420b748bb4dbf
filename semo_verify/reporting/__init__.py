"""From results to the terminal, JSON, HTML, LaTeX and plots."""
