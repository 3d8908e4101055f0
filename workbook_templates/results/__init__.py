"""Planning a list, and writing what comes of it."""
