"""The paper's claims about expected times, in the order of its sections."""
