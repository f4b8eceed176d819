"""Who was with whom, from the contacts themselves."""
