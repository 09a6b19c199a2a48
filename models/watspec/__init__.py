"""WATSPEC (Wigley, 1977). Marks such as A36 are the line numbers of its listing."""
