"""What every layer needs: errors, progress, numbers as text, and tables."""
