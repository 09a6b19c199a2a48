"""A reconstruction of WATEQ2's model, from the paper of Ball, Jenne and Nordstrom (1979)."""
