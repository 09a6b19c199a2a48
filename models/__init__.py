"""Chemistry: the model that all decks are read into, and the five ports. Private to aquadeck."""
