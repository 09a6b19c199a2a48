"""Whether a file is a scan, from its first bytes."""

_IMAGES = (b"\x89PNG\r\n\x1a\n", b"\xff\xd8\xff", b"II*\x00", b"MM\x00*", b"II+\x00", b"MM\x00+")


def is_pdf(content: bytes) -> bool:
    return content[:1024].lstrip().startswith(b"%PDF-")


def is_scan(content: bytes) -> bool:
    """Whether a file is a PDF, PNG, JPEG or TIFF."""
    return content.startswith(_IMAGES) or is_pdf(content)
