"""Files in and out, pictures included."""
