"""What is read off a problem before it is solved, and off an outcome afterwards."""
