"""SIAS (Fardy and Sylva, 1978). M69 is a statement number of its main program, and C37 one of COGS."""
