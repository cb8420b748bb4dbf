"""The paper's claims about populations and simulated runs, in the order of its sections."""
