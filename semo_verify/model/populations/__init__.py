"""What lemmas speak of: populations, pools of parents and offspring, and their sizes."""
