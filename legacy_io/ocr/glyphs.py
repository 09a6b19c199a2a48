"""What the network sees and what it answers. Its training and the reader both take these from here."""

# The blank comes first. It also stands for specks, ruled lines and sprocket holes.
ALPHABET = " 0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ.,-+*/=():;'\"%$&#<>?!@_[]abcdefghijklmnopqrstuvwxyz"

# A page is scaled until its characters are PITCH pixels apart. A window is centred on a capital's middle.
PITCH = 16
WINDOW_WIDTH = 24
WINDOW_HEIGHT = 32

# How often training shows each character. The reader divides by this, and brings its own expectations.
_OFTEN = {" ": 22, ".": 9, "-": 5, "0": 5, "E": 4, "D": 3, "+": 2.5, ",": 1.5, "*": 1.2, "_": 1.2}
_OFTEN |= dict.fromkeys("=()/:", 1)
FREQUENCIES = [_OFTEN.get(c, 3.5 if c.isdigit() else 1.3 if c.isupper() else 0.3) for c in ALPHABET]
