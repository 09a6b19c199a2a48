"""PHRQPITZ (Plummer, Parkhurst, Fleming and Dunkle, 1988): PHREEQE with Pitzer's equations."""
