"""ARCHEM (Johnsson and Lord, 1987). Numbers such as 327-337 are the lines of its listing."""
