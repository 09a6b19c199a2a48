"""WATEQF (Plummer, Jones and Truesdell, 1976). Marks such as MODEL 320 are its subroutines and labels."""
