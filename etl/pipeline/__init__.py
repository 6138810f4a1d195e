"""What happens to every input after it is listed: admit, read, commit."""
