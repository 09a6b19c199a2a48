"""PHREEQE (Parkhurst, Thorstenson and Plummer, 1980), with the humic models of Falck (1991)."""
