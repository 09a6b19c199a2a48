"""Text in and out: cards, Fortran formats, decks and printouts. No chemistry. Private to aquadeck."""
