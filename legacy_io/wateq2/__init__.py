"""A page for the reconstruction of WATEQ2. Its own deck and printout are lost to us."""
