"""What the compiled chain sweep and the compiled simulators share."""
