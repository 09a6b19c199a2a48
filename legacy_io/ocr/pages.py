"""The pages of a PDF or an image file, one at a time and in grey."""

import io
import math
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pypdfium2
from PIL import Image

from legacy_io.ocr.signature import is_pdf
from models.core.provenance import InputError, file_error

MAX_PAGES = 1000
MAX_PIXELS = 100_000_000  # a fanfold page at 600 dpi has 59 million
_PDF_DPI = 300
_LONGEST_SIDE = 5200  # pixels; more add time and nothing to read


@dataclass(frozen=True)
class ScanFile:
    """A scan on disk or in memory. It is opened anew for each page, so that no page stays in memory."""

    name: str
    source: Path | bytes

    def page_count(self) -> int:
        """The limits are checked here, before any page is decoded."""
        sizes = []
        with self._opened() as document:
            if isinstance(document, Image.Image):
                # A JPEG's second picture is a preview, and a PNG's is an animation.
                count = getattr(document, "n_frames", 1) if document.format == "TIFF" else 1
            else:
                count = len(document)
            if count > MAX_PAGES:
                raise file_error(self.name, f"has {count:,} pages, past the limit of {MAX_PAGES:,}; split it")
            for index in range(count):
                if isinstance(document, Image.Image):
                    document.seek(index)
                    sizes.append(document.size)
                else:
                    sizes += _picture_sizes(document, index)
        if any(width * height > MAX_PIXELS for width, height in sizes):
            raise self._too_large()
        return count

    def page(self, index: int) -> Image.Image:
        with self._opened() as document:
            if isinstance(document, Image.Image):
                document.seek(index)
                return _grey(document)
            # A layered PDF is a page only once it is rendered.
            with closing(document[index]) as page:
                scale = min(_PDF_DPI / 72, _LONGEST_SIDE / max(page.get_size()))
                with closing(page.render(scale, grayscale=True)) as bitmap:
                    return Image.fromarray(np.array(bitmap.to_pil().convert("L")))

    @contextmanager
    def _opened(self) -> Iterator[Image.Image | pypdfium2.PdfDocument]:
        kind = "image"
        try:
            with (
                io.BytesIO(self.source) if isinstance(self.source, bytes) else self.source.open("rb") as file
            ):
                kind = "PDF" if is_pdf(file.read(1024)) else "image"
                file.seek(0)
                with warnings.catch_warnings(action="ignore"):
                    if kind == "PDF":
                        document = pypdfium2.PdfDocument(file)
                    else:
                        document = Image.open(file, formats=("PNG", "JPEG", "TIFF"))
                    with closing(document):
                        yield document
        except InputError:
            raise
        except Image.DecompressionBombError:
            raise self._too_large() from None
        except Exception as error:  # the decoders have no one class of error
            locks = pypdfium2.raw.FPDF_ERR_PASSWORD, pypdfium2.raw.FPDF_ERR_SECURITY
            if getattr(error, "err_code", None) in locks:
                raise file_error(self.name, "is an encrypted PDF; save a copy without its password") from None
            raise file_error(self.name, f"is a damaged {kind}, and cannot be read") from None

    def _too_large(self) -> InputError:
        limit = f"{MAX_PIXELS // 10**6} million pixels"
        return file_error(self.name, f"has an image past the limit of {limit}; 300 dpi is enough")


def _picture_sizes(document: pypdfium2.PdfDocument, index: int) -> list[tuple[int, int]]:
    with closing(document[index]) as page:
        return [picture.get_px_size() for picture in page.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_IMAGE])]


def _grey(image: Image.Image) -> Image.Image:
    across, down = (float(dpi) for dpi in image.info.get("dpi", (1, 1)))
    if image.mode.startswith(("I", "F")):
        levels = np.asarray(image, np.float32)
        image = Image.fromarray(
            (levels * (255 / max(float(levels.max()), 1e-9))).clip(0, 255).astype(np.uint8)
        )
    elif image.has_transparency_data:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    grey = image.convert("L")
    if (
        across > 0 and down > 0 and 1.1 < max(across / down, down / across) < 4
    ):  # a fax's pixels are not square
        grey = grey.resize((grey.width, round(grey.height * across / down)), Image.Resampling.BICUBIC)
    return grey.reduce(math.ceil(max(grey.size) / _LONGEST_SIDE))
